package dev.whorl.index.log;

import static dev.whorl.device.io.LittleEndian.LONG;
import static dev.whorl.device.io.LittleEndian.getLong;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;

/**
 * Hashes and compares fingerprints of one length, in arrays and in memory segments. Every byte is
 * mixed with a secret seed, so counters and zero-padded keys spread like random ones, and nobody
 * can prepare keys that collide. A length that is no multiple of the step ends with an overlapping
 * step.
 */
public final class Keys {
  private static final long GOLDEN = 0x9E3779B97F4A7C15L;

  private final int bytes;
  private final long seed;
  private final long start;

  public Keys(int bytes, long seed) {
    this.bytes = bytes;
    this.seed = seed;
    this.start = fold(seed, GOLDEN);
  }

  public int bytes() {
    return bytes;
  }

  public long hash(byte[] key, int offset) {
    int last = offset + bytes - 16;
    long hash = step(start, getLong(key, offset), getLong(key, offset + 8));
    if (bytes > 32) {
      hash = step(hash, getLong(key, offset + 16), getLong(key, offset + 24));
      hash = step(hash, getLong(key, last - 16), getLong(key, last - 8));
    }
    return fold(step(hash, getLong(key, last), getLong(key, last + 8)), GOLDEN);
  }

  /** The same hash, of a key in a segment. */
  public long hash(MemorySegment keys, long offset) {
    long last = offset + bytes - 16;
    long hash = step(start, keys.get(LONG, offset), keys.get(LONG, offset + 8));
    if (bytes > 32) {
      hash = step(hash, keys.get(LONG, offset + 16), keys.get(LONG, offset + 24));
      hash = step(hash, keys.get(LONG, last - 16), keys.get(LONG, last - 8));
    }
    return fold(step(hash, keys.get(LONG, last), keys.get(LONG, last + 8)), GOLDEN);
  }

  /** The same hash, of a key in a little-endian buffer. */
  public long hash(ByteBuffer keys, int offset) {
    int last = offset + bytes - 16;
    long hash = step(start, keys.getLong(offset), keys.getLong(offset + 8));
    if (bytes > 32) {
      hash = step(hash, keys.getLong(offset + 16), keys.getLong(offset + 24));
      hash = step(hash, keys.getLong(last - 16), keys.getLong(last - 8));
    }
    return fold(step(hash, keys.getLong(last), keys.getLong(last + 8)), GOLDEN);
  }

  public boolean equal(byte[] key, int offset, MemorySegment keys, long at) {
    int last = bytes - 16;
    return pairEqual(key, offset, keys, at)
        && pairEqual(key, offset + last, keys, at + last)
        && (bytes <= 32
            || (pairEqual(key, offset + 16, keys, at + 16)
                && pairEqual(key, offset + last - 16, keys, at + last - 16)));
  }

  /** The same comparison, with a key in a little-endian buffer. */
  public boolean equal(byte[] key, int offset, ByteBuffer keys, int at) {
    if (bytes == 32) {
      return (difference(key, offset, keys, at) | difference(key, offset + 16, keys, at + 16)) == 0;
    }
    long difference = difference(key, offset + bytes - 16, keys, at + bytes - 16);
    for (int i = 0; i < bytes - 16; i += 16) {
      difference |= difference(key, offset + i, keys, at + i);
    }
    return difference == 0;
  }

  /** Copies a key into a segment. For so few bytes this beats a bulk copy. */
  public void copy(byte[] key, int offset, MemorySegment keys, long at) {
    int last = bytes - 16;
    copyPair(key, offset, keys, at);
    copyPair(key, offset + last, keys, at + last);
    if (bytes > 32) {
      copyPair(key, offset + 16, keys, at + 16);
      copyPair(key, offset + last - 16, keys, at + last - 16);
    }
  }

  private static void copyPair(byte[] key, int offset, MemorySegment keys, long at) {
    keys.set(LONG, at, getLong(key, offset));
    keys.set(LONG, at + 8, getLong(key, offset + 8));
  }

  private static long difference(byte[] key, int offset, ByteBuffer keys, int at) {
    return (getLong(key, offset) ^ keys.getLong(at))
        | (getLong(key, offset + 8) ^ keys.getLong(at + 8));
  }

  private static boolean pairEqual(byte[] key, int offset, MemorySegment keys, long at) {
    return getLong(key, offset) == keys.get(LONG, at)
        && getLong(key, offset + 8) == keys.get(LONG, at + 8);
  }

  private long step(long hash, long first, long second) {
    return fold(first ^ seed, second ^ hash);
  }

  private static long fold(long a, long b) {
    return (a * b) ^ Math.unsignedMultiplyHigh(a, b);
  }
}
