package dev.whorl.index.store;

/**
 * A table in byte-addressable memory, beside a mapped log. The log is as near as a cache would be,
 * so it has none. Any filter is its own affair.
 *
 * <p>{@link #get} runs without a lock, even during a change. It must then end, and write nothing
 * that matters; its result or exception is thrown away.
 */
public interface MappedTable extends Table {
  /** The live position of a key, or -1. */
  long find(long hash, byte[] key, int offset);

  /** Says that a key is absent, and that {@link #buildFilter} would let the table say so sooner. */
  long ABSENT_UNFILTERED = -2;

  /**
   * Builds the filter that covers a hash. Readers may call this side by side, but no change may
   * run.
   */
  default void buildFilter(long hash) {}

  /** The value of a key; or -1, or {@link #ABSENT_UNFILTERED}. */
  default long get(long hash, byte[] key, int offset) {
    long position = find(hash, key, offset);
    return position < 0 ? -1 : value(position);
  }

  /** The same after {@link #prefetch}, when a filter has no cache miss left to save. */
  default long getPrefetched(long hash, byte[] key, int offset) {
    return get(hash, key, offset);
  }

  /** The value at a position if that is live and holds this key; else -1. */
  long valueIfHolds(long position, byte[] key, int offset);

  /** The value at a position that was just found. */
  long value(long position);

  /** The note there, in a log that has them. */
  long note(long position);

  /** False only if no live key has this hash. It does not read the log. */
  boolean mightContain(long hash);

  /**
   * Brings what {@link #find} will read for these hashes into the processor's caches, with the
   * misses overlapping.
   */
  default void prefetch(long[] hashes, int from, int to) {}
}
