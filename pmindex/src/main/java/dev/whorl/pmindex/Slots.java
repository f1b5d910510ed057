package dev.whorl.pmindex;



import java.nio.ByteBuffer;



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

  private static final int GUESS_BYTES = 8 * BUCKET_BYTES;

  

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

/** The position in the first slot with the hash's tag, or -1. This checks no slot, so only the log's confirmation makes it an answer. */
static long guess(ByteBuffer shard, long hash) {
 int end = home(hash) + GUESS_BYTES;
 for (int at = home(hash); at < end; at += Long.BYTES) {
  long slot = shard.getLong(at & (SHARD_BYTES - 1));
  if (hasTagOf(slot, hash) || slot == EMPTY) { return position(slot); }
 }
 return -1;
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
