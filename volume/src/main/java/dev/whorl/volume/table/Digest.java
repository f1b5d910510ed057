package dev.whorl.volume.table;

import dev.whorl.volume.page.Layout;
import java.nio.ByteBuffer;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;
import java.util.zip.Checksum;

/**
 * A block's fingerprint and checksum. One thread at a time may use it.
 *
 * <p>A duplicate is compared byte by byte before it is shared, which also keeps a write from
 * relying on a damaged copy. So a fingerprint only has to be fast and well spread: it is the CRC32C
 * and the CRC32 of each half of the block, which the processor computes.
 */
public final class Digest {
  public static final int KEY_BYTES = 16;

  private static final int HALF = Layout.BLOCK_BYTES / 2;
  private static final ByteBuffer ZEROS =
      ByteBuffer.allocateDirect(Layout.BLOCK_BYTES).asReadOnlyBuffer();

  private final CRC32C castagnoli = new CRC32C();
  private final CRC32 ieee = new CRC32();

  public static boolean isZero(ByteBuffer block) {
    return block.mismatch(ZEROS) < 0;
  }

  public static void zero(ByteBuffer block) {
    block.put(0, ZEROS, 0, Layout.BLOCK_BYTES);
  }

  /** Appends a block's fingerprint to {@code keys}. */
  public void fingerprint(ByteBuffer block, ByteBuffer keys) {
    for (int half = 0; half < Layout.BLOCK_BYTES; half += HALF) {
      keys.putInt(sum(castagnoli, block.slice(half, HALF)));
      keys.putInt(sum(ieee, block.slice(half, HALF)));
    }
  }

  public int checksum(ByteBuffer block) {
    return sum(castagnoli, block.duplicate());
  }

  private static int sum(Checksum crc, ByteBuffer bytes) {
    crc.reset();
    crc.update(bytes);
    return (int) crc.getValue();
  }
}
