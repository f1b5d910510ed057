package dev.whorl.pipeline.chunk;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * Ends a chunk after a window of 64 bytes whose Rabin fingerprint has zeros in its low bits. The
 * fingerprint is the window, read as a polynomial over GF(2), modulo an irreducible one. Cut for
 * cut the same as restic's chunker with that polynomial. Immutable.
 */
public final class Rabin implements Chunker {
  static final int WINDOW_BYTES = 64;
  static final long POLYNOMIAL = 0x3DA3358B4DC173L;
  private static final int DEGREE = 53;
  private static final long RESIDUE = (1L << DEGREE) - 1;

  /** What a byte is worth that is shifted out of the fingerprint, by one byte to four. */
  private static final long[] CARRY = timesPowerOfX(DEGREE);

  private static final long[] EARLIER_CARRY = timesPowerOfX(DEGREE + Byte.SIZE);
  private static final long[] THIRD_CARRY = timesPowerOfX(DEGREE + 2 * Byte.SIZE);
  private static final long[] FOURTH_CARRY = timesPowerOfX(DEGREE + 3 * Byte.SIZE);
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

  /** What a byte is worth that has left the window, just now and one byte earlier. */
  private static final long[] LEAVING = timesPowerOfX(WINDOW_BYTES * Byte.SIZE);

  private static final long[] EARLIER_LEAVING = timesPowerOfX((WINDOW_BYTES + 1) * Byte.SIZE);

  private final int minBytes;
  private final int maxBytes;
  private final long mask;

  /** A chunker that cuts, from {@code minBytes} on, where {@code maskBits} bits are zero. */
  public Rabin(int minBytes, int maskBits, int maxBytes) {
    if (minBytes < WINDOW_BYTES || maxBytes < minBytes || maskBits < 1 || maskBits > DEGREE) {
      throw new IllegalArgumentException(
          "no chunker has sizes "
              + minBytes
              + " to "
              + maxBytes
              + " and "
              + maskBits
              + " mask bits");
    }
    this.minBytes = minBytes;
    this.maxBytes = maxBytes;
    this.mask = (1L << maskBits) - 1;
  }

  /** A chunker for a power of two: half of it is the minimum, and half the mean wait for a cut. */
  public static Rabin averaging(int averageBytes) {
    int half = averageBytes / 2;
    return new Rabin(half, Integer.numberOfTrailingZeros(half), 8 * averageBytes);
  }

  private static long[] timesPowerOfX(int exponent) {
    long[] table = new long[256];
    for (int value = 0; value < table.length; value++) {
      long product = value;
      for (int i = 0; i < exponent; i++) {
        product <<= 1;
        product ^= (product >>> DEGREE) * POLYNOMIAL;
      }
      table[value] = product;
    }
    return table;
  }

  /** The fingerprint of the window that ends before {@code end}. */
  static long fingerprint(byte[] bytes, int end) {
    long hash = 0;
    for (int at = end - WINDOW_BYTES; at < end; at += Integer.BYTES) {
      int leaving = (int) (hash >>> (DEGREE - Integer.SIZE));
      hash =
          ((hash << Integer.SIZE) & RESIDUE)
              ^ Integer.toUnsignedLong((int) WORDS.get(bytes, at))
              ^ (CARRY[leaving & 0xff] ^ EARLIER_CARRY[(leaving >>> 8) & 0xff])
              ^ (THIRD_CARRY[(leaving >>> 16) & 0xff] ^ FOURTH_CARRY[leaving >>> 24]);
    }
    return hash;
  }

  private static long shifted(long hash) {
    return ((hash << 8) & RESIDUE) ^ CARRY[(int) (hash >>> (DEGREE - 8)) & 0xff];
  }

  @Override
  public int minBytes() {
    return minBytes;
  }

  @Override
  public int maxBytes() {
    return maxBytes;
  }

  @Override
  public int cut(byte[] bytes, int start, int end) {
    int last = start + Math.min(end - start, maxBytes);
    if (last - start <= minBytes) {
      return last;
    }
    long hash = fingerprint(bytes, start + minBytes);
    return (hash & mask) == 0 ? start + minBytes : scan(bytes, start + minBytes, last, hash);
  }

  private int scan(byte[] bytes, int from, int last, long firstHash) {
    long hash = firstHash;
    // A last odd byte needs no test: the chunk ends after it either way.
    for (int at = from; at < last - 1; at += 2) {
      long first = bytes[at] & 0xff;
      int firstOut = bytes[at - WINDOW_BYTES] & 0xff;
      long between = shifted(hash) ^ first ^ LEAVING[firstOut];
      long both =
          (first << 8)
              ^ (bytes[at + 1] & 0xff)
              ^ EARLIER_LEAVING[firstOut]
              ^ LEAVING[bytes[at + 1 - WINDOW_BYTES] & 0xff];
      // The fingerprint after both bytes does not wait for the one between them.
      hash =
          (((hash << 16) & RESIDUE) ^ both)
              ^ EARLIER_CARRY[(int) (hash >>> (DEGREE - 8)) & 0xff]
              ^ CARRY[(int) (hash >>> (DEGREE - 16)) & 0xff];
      if ((between & mask) == 0) {
        return at + 1;
      }
      if ((hash & mask) == 0) {
        return at + 2;
      }
    }
    return last;
  }

  @Override
  public boolean endsAt(byte[] bytes, int start, int cut, int end) {
    return cut - start == Math.min(end - start, maxBytes) || (fingerprint(bytes, cut) & mask) == 0;
  }
}
