package dev.whorl.pipeline.chunk;

import dev.whorl.pipeline.Hints;

/**
 * The sizes of the last two different chunks that followed one chunk, latest first, in a number.
 *
 * <pre>
 *  list: | older hint: 24 bits | latest hint: 24 bits |
 *  hint: | the chunk's last byte: 8 bits | its size - 1: 16 bits |                 0 is no hint
 * </pre>
 */
public final class SizeList {
  static final int LENGTH = 2;
  public static final long EMPTY = 0;
  public static final int NO_HINT = 0;

  private static final int SIZE_BITS = 16;
  private static final int HINT_BITS = SIZE_BITS + Byte.SIZE;

  /** How many low bits a list takes. */
  public static final int BITS = LENGTH * HINT_BITS;

  private SizeList() {}

  /** The hint for a chunk, or {@link #NO_HINT} if it is over 64 KiB. */
  public static int hint(int size, byte lastByte) {
    return size < 2 || size > 1 << SIZE_BITS
        ? NO_HINT
        : Byte.toUnsignedInt(lastByte) << SIZE_BITS | (size - 1);
  }

  /** The hint for a chunk in an array; none for one that is too short to need a scan. */
  public static int hint(Chunker chunker, byte[] bytes, int offset, int length) {
    return length < chunker.minBytes() ? NO_HINT : hint(length, bytes[offset + length - 1]);
  }

  static int get(long list, int index) {
    return (int) (list >>> (index * HINT_BITS)) & ((1 << HINT_BITS) - 1);
  }

  static int size(int hint) {
    return (hint & ((1 << SIZE_BITS) - 1)) + 1;
  }

  static byte marker(int hint) {
    return (byte) (hint >>> SIZE_BITS);
  }

  /** Whether the list leads to this hint's size already, under a test. */
  public static boolean serves(long list, int hint, Hints test) {
    // Without a test, only the latest is ever tried.
    for (int i = 0; i < (test == Hints.FF ? 1 : LENGTH); i++) {
      int held = get(list, i);
      if (test == Hints.FF_MT ? held == hint : size(held) == size(hint)) {
        return true;
      }
    }
    return hint == NO_HINT;
  }

  /** The list with a hint in front, and its oldest dropped. */
  public static long push(long list, int hint) {
    return (list << HINT_BITS | hint) & ((1L << BITS) - 1);
  }
}
