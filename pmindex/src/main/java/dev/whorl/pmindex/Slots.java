package dev.whorl.pmindex;

import java.nio.ByteBuffer;

/**
 * The 8 bytes of a table slot, and the parts of a hash.
 *
 * <pre>
 *        63    56 55      36  35  34     30 29            0
 * slot  | check  |   tag    | 0 |       position + 1       |     0 for an empty slot
 *   or  | check  |   tag    | 1 |  route  |  position + 1  |
 *
 *        63              31     27       16
 * hash  | shard, as needed |   |  bucket  |
 *                                  |   tag   |
 *                                   19      0
 * </pre>
 *
 * A <em>route</em> lets a split move a slot without reading its key from the log. It holds up to
 * four bits of the hash that follow the shard's prefix, ended by a one, and each split uses up the
 * first. The tag has the low bits of the bucket, and a slot has a route only while it lies near
 * enough to its bucket for those to tell the rest.
 *
 * <p>The check makes the eight bytes XOR to a constant. Each slot thus vouches for itself whichever
 * others a crash lost, and a flipped byte or a blanked page cannot pass for an empty slot.
 */
final class Slots {
  static final int SHARD_SLOTS = 1 << 15;
  static final int SHARD_BYTES = SHARD_SLOTS * Long.BYTES;

  /** A bucket is a cache line. It fills from the front, and overflows into the next. */
  static final int BUCKET_BYTES = 64;

  static final int MAX_SHARD_BITS = 29;

  private static final int TAG_SHIFT = 36;
  private static final long ROUTED = 1L << (TAG_SHIFT - 1);
  private static final int ROUTE_SHIFT = 30;
  private static final int ROUTE_BITS = 5;
  private static final int BUCKET_SHIFT = 16;
  private static final int TAG_BITS = 20;
  private static final int PARITY = 0xA5;

  /** How far from its bucket a slot can lie, and its tag still tell which that is. */
  private static final int NEAR_BYTES = BUCKET_BYTES << (TAG_BITS - BUCKET_SHIFT);

  private static final int GUESS_BYTES = 8 * BUCKET_BYTES;

  static final long MAX_POSITION = ROUTED - 2;
  static final long EMPTY = (long) PARITY << 56;

  private Slots() {}

  /**
   * The slot for an entry that is stored at offset {@code at} of a shard with a prefix of {@code
   * depth} bits.
   */
  static long of(long hash, long position, int depth, int at) {
    int route = (int) (hash << depth >>> (Long.SIZE - ROUTE_BITS)) | 1;
    return of(tagOfHash(hash), position, route, home(hash), at);
  }

  /** A routed slot as it is stored at offset {@code at} after a split. */
  static long afterSplit(long slot, int home, int at) {
    int route = (int) (slot >>> ROUTE_SHIFT << 1) & ((1 << ROUTE_BITS) - 1);
    return of(tagOfSlot(slot), position(slot), route, home, at);
  }

  private static long of(long tag, long position, int route, int home, int at) {
    long body = (tag << TAG_SHIFT) | (position + 1);
    if (route != 1 << (ROUTE_BITS - 1)
        && position + 1 < 1L << ROUTE_SHIFT
        && ((at - home) & (SHARD_BYTES - 1)) < NEAR_BYTES) {
      body |= ROUTED | (long) route << ROUTE_SHIFT;
    }
    return ((long) (parity(body) ^ PARITY) << 56) | body;
  }

  /** The same slot for a place from which its route could not tell its bucket. */
  static long withoutRoute(long slot) {
    return of(tagOfSlot(slot), position(slot), 1 << (ROUTE_BITS - 1), 0, 0);
  }

  /** Whether the search for some hash with a slot's tag begins at this offset. */
  static boolean mayBeHome(long slot, int at) {
    return ((at - home(tagOfSlot(slot))) & (NEAR_BYTES - 1)) == 0;
  }

  static boolean hasRoute(long slot) {
    return (slot & ROUTED) != 0;
  }

  /** Which half of a split a routed slot goes to. */
  static int half(long slot) {
    return (int) (slot >>> (ROUTE_SHIFT + ROUTE_BITS - 1)) & 1;
  }

  /** The {@link #home} of a routed slot that lies at offset {@code at}. */
  static int homeOfRouted(long slot, int at) {
    int bucket = at & -BUCKET_BYTES;
    return (bucket - ((bucket - home(tagOfSlot(slot))) & (NEAR_BYTES - 1))) & (SHARD_BYTES - 1);
  }

  static boolean isIntact(long slot) {
    return parity(slot) == PARITY;
  }

  static boolean hasTagOf(long slot, long hash) {
    return tagOfHash((slot >>> TAG_SHIFT) ^ hash) == 0;
  }

  static long position(long slot) {
    // The width is computed, as a branch here could not be predicted.
    long routeBits = ((slot & ROUTED) >>> (TAG_SHIFT - 1)) * ROUTE_BITS;
    return (slot & ((ROUTED - 1) >>> routeBits)) - 1;
  }

  /** The byte offset, in its shard, of the bucket where the search for a hash begins. */
  static int home(long hash) {
    return ((int) (hash >>> BUCKET_SHIFT) * BUCKET_BYTES) & (SHARD_BYTES - 1);
  }

  /** The offset of the slot after the one at {@code offset}, wrapping. */
  static int next(int offset) {
    return (offset + Long.BYTES) & (SHARD_BYTES - Long.BYTES);
  }

  /**
   * The position in the first slot with the hash's tag, or -1. This checks no slot, so only the
   * log's confirmation makes it an answer.
   */
  static long guess(ByteBuffer shard, long hash) {
    int end = home(hash) + GUESS_BYTES;
    for (int at = home(hash); at < end; at += Long.BYTES) {
      long slot = shard.getLong(at & (SHARD_BYTES - 1));
      if (hasTagOf(slot, hash) || slot == EMPTY) {
        return position(slot);
      }
    }
    return -1;
  }

  static long tagOfSlot(long slot) {
    return tagOfHash(slot >>> TAG_SHIFT);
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
