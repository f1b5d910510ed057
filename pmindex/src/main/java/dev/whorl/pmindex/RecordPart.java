package dev.whorl.pmindex;

import dev.whorl.device.io.LittleEndian;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Keys;
import java.nio.ByteBuffer;

/**
 * Copies of the records whose hashes share a prefix. A record lies within a short <em>window</em>
 * of slots from its home, which follows from the hash alone. So the processor fetches the window's
 * cache lines side by side, and a hit waits for memory once.
 *
 * <pre>
 * slot  | fingerprint | value 8 | check: 24 bits, position + 1: 40 bits |
 * </pre>
 *
 * The check ties value and position to the hash. A slot that is empty, damaged or dead is just no
 * answer.
 */
record RecordPart(ByteBuffer bytes, int homes, int slotBytes) {
  static final int WINDOW = 8;

  private static final int POSITION_BITS = 40;
  private static final long POSITION_MASK = (1L << POSITION_BITS) - 1;
  private static final long ODD = 0x9E3779B97F4A7C15L;

  static int slotBytes(Keys keys) {
    return keys.bytes() + 2 * Long.BYTES;
  }

  /** The size of a part, in whole cache lines. */
  static long bytesOf(int homes, int slotBytes) {
    return ((long) (homes + WINDOW - 1) * slotBytes + 63) & -64;
  }

  static int homeOf(long hash, int homes) {
    return (int) ((Integer.toUnsignedLong((int) hash) * homes) >>> 32);
  }

  /** The last word of a slot. */
  static long trailer(long hash, long value, long position) {
    return ((((hash ^ value) * ODD ^ position) * ODD) & ~POSITION_MASK) | (position + 1);
  }

  /** The offset of a hash's window. */
  int windowOf(long hash) {
    return slotBytes * homeOf(hash, homes);
  }

  /** Loads the first cache lines of a window. */
  int touch(int at) {
    return bytes.get(at) + bytes.get(at + 64) + bytes.get(at + 128) + bytes.get(at + 192);
  }

  /** The value of a key whose copy is here and live; else -1. */
  long get(long hash, byte[] key, int offset, Keys keys, DeadRecords dead) {
    long firstWord = LittleEndian.getLong(key, offset);
    int at = windowOf(hash);
    for (int left = WINDOW; left > 0; left--, at += slotBytes) {
      if (bytes.getLong(at) == firstWord && keys.equal(key, offset, bytes, at)) {
        long value = bytes.getLong(at + slotBytes - 2 * Long.BYTES);
        long trailer = bytes.getLong(at + slotBytes - Long.BYTES);
        long position = (trailer & POSITION_MASK) - 1;
        return trailer == trailer(hash, value, position)
                && position >= 0
                && !dead.contains(position)
            ? value
            : -1;
      }
    }
    return -1;
  }
}
