package dev.whorl.pipeline.chunk;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;

/**
 * FastCDC as of 2020 (Xia et al., "The Design of Fast Content-Defined Chunking for Data
 * Deduplication Based Storage Systems"), cut for cut the same as its reference implementations.
 * Immutable.
 */
public final class FastCdc implements Chunker {
  /** No chunker may make a longer chunk; readers size their buffers by this. */
  public static final int LIMIT_BYTES = 256 << 10;

  private static final int FIRST_MASK_BITS = 5;

  /** No mask has a bit that a byte further back than this could reach. */
  private static final int WINDOW_BYTES = 48;

  /** The algorithm's masks, by the number of bits that are set. */
  private static final long[] MASKS = {
    0x1804110L,
    0x1803110L,
    0x18035100L,
    0x1800035300L,
    0x19000353000L,
    0x590003530000L,
    0xd90003530000L,
    0xd90103530000L,
    0xd90303530000L,
    0xd90313530000L,
    0xd90f03530000L,
    0xd90303537000L,
    0xd90703537000L,
    0xd90707537000L,
    0xd91707537000L,
    0xd91747537000L,
    0xd91767537000L,
    0xd93767537000L,
    0xd93777537000L,
    0xd93777577000L,
    0xdb3777577000L
  };

  /**
   * What decides the cuts.
   *
   * @param normalization how many bits harder a cut is before the average size, and easier after it
   * @param seed XORed into every entry of the Gear table
   */
  public record Parameters(
      int minBytes, int averageBytes, int maxBytes, int normalization, long seed) {
    /** 2 KiB to 64 KiB, and 8 KiB on average. */
    public static final Parameters DEFAULT = new Parameters(2 << 10, 8 << 10, 64 << 10, 2, 0);

    /** Checks the ranges. */
    public Parameters {
      if (minBytes < 2048
          || minBytes % 2 != 0
          || averageBytes < minBytes
          || Integer.bitCount(averageBytes) != 1
          || maxBytes < averageBytes
          || maxBytes > LIMIT_BYTES
          || normalization < 0
          || normalization > 3) {
        throw new IllegalArgumentException(
            "no chunker has sizes "
                + minBytes
                + ", "
                + averageBytes
                + " and "
                + maxBytes
                + " with normalization "
                + normalization);
      }
    }
  }

  private final int minBytes;
  private final int averageBytes;
  private final int maxBytes;
  private final long hardMask;
  private final long easyMask;
  private final long[] gear;

  public FastCdc(Parameters parameters) {
    this(parameters, gear(parameters.seed()));
  }

  /** A chunker with a Gear table of 256 entries that stands in for the seeded one. */
  public FastCdc(Parameters parameters, long[] gear) {
    minBytes = parameters.minBytes();
    averageBytes = parameters.averageBytes();
    maxBytes = parameters.maxBytes();
    int bits = Integer.numberOfTrailingZeros(averageBytes) - FIRST_MASK_BITS;
    hardMask = MASKS[bits + parameters.normalization()];
    easyMask = MASKS[bits - parameters.normalization()];
    this.gear = gear;
  }

  /** Whether a chunk of any chunker can have this length. */
  public static boolean isChunkLength(int length) {
    return length > 0 && length <= LIMIT_BYTES;
  }

  private static long[] gear(long seed) {
    try {
      MessageDigest md5 = MessageDigest.getInstance("MD5");
      long[] table = new long[256];
      byte[] copies = new byte[64];
      for (int i = 0; i < table.length; i++) {
        Arrays.fill(copies, (byte) i);
        table[i] = ByteBuffer.wrap(md5.digest(copies)).getLong() ^ seed;
      }
      return table;
    } catch (NoSuchAlgorithmException e) {
      throw new LinkageError("this Java runtime lacks MD5", e);
    }
  }

  @Override
  public int minBytes() {
    return minBytes;
  }

  @Override
  public int maxBytes() {
    return maxBytes;
  }

  /**
   * Where the chunk that begins at {@code start} ends. Either the input ends at {@code end}, or
   * that lies at least {@link #maxBytes} past the start.
   */
  @Override
  public int cut(byte[] bytes, int start, int end) {
    int length = Math.min(end - start, maxBytes);
    if (length <= minBytes) {
      return start + length;
    }
    // The reference takes two bytes a step, and so never tests a last odd one.
    int last = start + (length & ~1);
    int middle = Math.min(start + averageBytes, last);
    long[] table = gear;
    long hash = 0;
    int at = start + minBytes;
    while (at < last) {
      long mask = at < middle ? hardMask : easyMask;
      for (int stop = at < middle ? middle : last; at < stop; at += 2) {
        long first = table[bytes[at] & 0xff];
        long second = table[bytes[at + 1] & 0xff];
        // The hash after both bytes does not wait for the one between them.
        long between = (hash << 1) + first;
        hash = (hash << 2) + ((first << 1) + second);
        if ((between & mask) == 0) {
          return at;
        }
        if ((hash & mask) == 0) {
          return at + 1;
        }
      }
    }
    return start + length;
  }

  @Override
  public boolean endsAt(byte[] bytes, int start, int cut, int end) {
    int length = Math.min(end - start, maxBytes);
    int size = cut - start;
    if (size >= (length & ~1)) {
      return size == length;
    }
    long[] table = gear;
    long before = 0;
    for (int at = Math.max(start + minBytes, cut - WINDOW_BYTES); at < cut; at++) {
      before = (before << 1) + table[bytes[at] & 0xff];
    }
    long hash = (before << 1) + table[bytes[cut] & 0xff];
    // If that chunk ended its input, its last odd byte was never tested.
    return (hash & maskAt(size)) == 0 && (size % 2 == 0 || (before & maskAt(size - 1)) != 0);
  }

  private long maskAt(int size) {
    return size < averageBytes ? hardMask : easyMask;
  }
}
