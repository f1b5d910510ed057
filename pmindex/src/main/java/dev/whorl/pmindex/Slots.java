package dev.whorl.pmindex;

import static dev.whorl.device.io.LittleEndian.LONG;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;

/**
 * The 8 bytes of a table slot, and the parts of a hash.
 *
 * <pre>
 *        63    56 55        36 35             0
 * slot  | check  |    tag     |  position + 1  |      0 for an empty slot
 *
 *        63              32 31      20 19      0
 * hash  | shard, as needed |  bucket  |   tag   |
 * </pre>
 *
 * The check makes the eight bytes XOR to a constant. Each slot thus vouches for itself whichever
 * others a crash lost, and a flipped byte or a blanked page cannot pass for an empty slot.
 */
final class Slots {
  static final int SHARD_SLOTS = 1 << 15;
  static final int SHARD_BYTES = SHARD_SLOTS * Long.BYTES;

  /** A bucket is a cache line. It fills from the front, and overflows into the next. */
  static final int BUCKET_BYTES = 64;

  static final int MAX_SHARD_BITS = 29;

  private static final int POSITION_BITS = 36;
  private static final int TAG_BITS = 20;
  private static final int PARITY = 0xA5;

  private static final long TAG_MASK = ((1L << TAG_BITS) - 1) << POSITION_BITS;

  /** Not an intact slot. */
  static final long NO_MATCH = 1;

  static final long MAX_POSITION = (1L << POSITION_BITS) - 2;
  static final long EMPTY = (long) PARITY << 56;

  /** Aligned, so that a store is atomic, in a crash too. */
  static final ValueLayout.OfLong LAYOUT = ValueLayout.JAVA_LONG.withOrder(ByteOrder.LITTLE_ENDIAN);

  private Slots() {}

  static long of(long hash, long position) {
    long body = (tagOfHash(hash) << POSITION_BITS) | (position + 1);
    return ((long) (parity(body) ^ PARITY) << 56) | body;
  }

  static boolean isIntact(long slot) {
    return parity(slot) == PARITY;
  }

  static boolean hasTagOf(long slot, long hash) {
    return tagOfHash((slot >>> POSITION_BITS) ^ hash) == 0;
  }

  static long position(long slot) {
    return (slot & ((1L << POSITION_BITS) - 1)) - 1;
  }

  /** The byte offset, in its shard, of the bucket where the search for a hash begins. */
  static int home(long hash) {
    return ((int) (hash >>> TAG_BITS) * BUCKET_BYTES) & (SHARD_BYTES - 1);
  }

  /** The offset of the slot after the one at {@code offset}, wrapping. */
  static int next(int offset) {
    return (offset + Long.BYTES) & (SHARD_BYTES - Long.BYTES);
  }

  /**
   * Scans a bucket without a branch, so that the processor can start on the next lookup while this
   * one's line is still on its way.
   *
   * @return {@link #NO_MATCH} if no slot has the hash's tag and the bucket has never overflowed;
   *     else the matching slots ORed together, which is the slot itself if there is one, and 0 if
   *     there is none
   */
  static long scan(MemorySegment segment, long offset, long hash) {
    long wanted = hash << POSITION_BITS;
    long a = segment.get(LONG, offset);
    long b = segment.get(LONG, offset + 8);
    long c = segment.get(LONG, offset + 16);
    long d = segment.get(LONG, offset + 24);
    long e = segment.get(LONG, offset + 32);
    long f = segment.get(LONG, offset + 40);
    long g = segment.get(LONG, offset + 48);
    long last = segment.get(LONG, offset + 56);
    long matches =
        ifTagged(a, wanted)
            | ifTagged(b, wanted)
            | ifTagged(c, wanted)
            | ifTagged(d, wanted)
            | ifTagged(e, wanted)
            | ifTagged(f, wanted)
            | ifTagged(g, wanted)
            | ifTagged(last, wanted);
    // The parities of eight intact slots cancel out.
    return matches == 0 && last == EMPTY && parity(a ^ b ^ c ^ d ^ e ^ f ^ g ^ last) == 0
        ? NO_MATCH
        : matches;
  }

  private static long ifTagged(long slot, long wanted) {
    return slot & ((((slot ^ wanted) & TAG_MASK) - 1) >> 63);
  }

  static long tagOfSlot(long slot) {
    return tagOfHash(slot >>> POSITION_BITS);
  }

  static long tagOfHash(long hash) {
    return hash & ((1L << TAG_BITS) - 1);
  }

  private static int parity(long slot) {
    int folded = (int) (slot ^ (slot >>> 32));
    folded ^= folded >>> 16;
    return (folded ^ (folded >>> 8)) & 0xFF;
  }
}
