package dev.whorl.flashcache.flash;

import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import dev.whorl.device.io.LittleEndian;
import dev.whorl.flashcache.policy.Bounds;
import dev.whorl.flashcache.policy.Spot;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** Fingerprints, checksums and compresses blocks. One thread at a time may use it. */
final class Coder implements AutoCloseable {
  private static final int BLOCK = Bounds.BLOCK_BYTES;
  private static final int LEVEL = 1;

  /** The first 128 bits of the SHA-256 of the secret and the block that was last given. */
  long high;

  long low;

  private final ByteBuffer secret;
  private final MessageDigest sha256;
  private final CRC32C crc = new CRC32C();
  private final byte[] raw = new byte[BLOCK];

  /** Longer than anything that zstd makes of a block. */
  private final byte[] packed = new byte[2 * BLOCK];

  private @Nullable ZstdCompressCtx compressor;
  private @Nullable ZstdDecompressCtx decompressor;

  Coder(ByteBuffer secret) {
    this.secret = secret.duplicate();
    try {
      sha256 = MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java has SHA-256", e);
    }
  }

  void fingerprint(ByteBuffer block) {
    block.get(0, raw);
    sha256.update(secret.rewind());
    byte[] digest = sha256.digest(raw);
    high = LittleEndian.getLong(digest, 0);
    low = LittleEndian.getLong(digest, 8);
  }

  int checksum(ByteBuffer stored) {
    crc.reset();
    crc.update(stored.duplicate().rewind());
    return (int) crc.getValue();
  }

  /** A zstd frame that is good until the next call, or the block itself if that is no longer. */
  ByteBuffer compress(ByteBuffer block) {
    if (compressor == null) {
      compressor = new ZstdCompressCtx().setLevel(LEVEL);
    }
    block.get(0, raw);
    int length = compressor.compressByteArray(packed, 0, packed.length, raw, 0, BLOCK);
    return length < BLOCK ? ByteBuffer.wrap(packed, 0, length) : block;
  }

  /**
   * Turns the stored bytes at the front of a block into the block. Returns whether they are sound.
   */
  boolean restore(ByteBuffer block, Spot spot) {
    if (checksum(block.slice(0, spot.length())) != spot.checksum()) {
      return false;
    }
    if (spot.length() == BLOCK) {
      return true;
    }
    if (decompressor == null) {
      decompressor = new ZstdDecompressCtx();
    }
    block.get(0, packed, 0, spot.length());
    try {
      int length = decompressor.decompressByteArray(raw, 0, BLOCK, packed, 0, spot.length());
      block.put(0, raw);
      return length == BLOCK;
    } catch (ZstdException _) {
      return false;
    }
  }

  @Override
  public void close() {
    if (compressor != null) {
      compressor.close();
    }
    if (decompressor != null) {
      decompressor.close();
    }
  }
}
