package dev.whorl.index.paged;

import dev.whorl.index.cache.RunCache;
import dev.whorl.index.filter.BloomFilter;
import dev.whorl.index.log.LogLayout;
import dev.whorl.index.memtable.Memtable;

/**
 * How the budget is divided while the index holds up to {@code capacity} keys. The filter comes
 * first, since it saves a read for every new key. Digests get what the plan leaves. No part gets
 * more than it could use, so a small index stays small.
 *
 * @param streaming whether the cache is sized for callers that follow the log's order
 */
record MemoryPlan(
    long capacity, boolean streaming, long filterBytes, int memtableEntries, int cacheFrames) {
  private static final long FIRST_CAPACITY = 1 << 12;
  static final int FILTER_BITS_PER_KEY = 10;

  /** Where memory allows. It lets a fifth as many new keys through. */
  private static final int AMPLE_FILTER_BITS_PER_KEY = 14;

  /** Up to this size an ample filter saves more reads than the same memory would as cache. */
  private static final long CHEAP_FILTER_BYTES = 256 << 10;

  private static final double FENCE_BYTES_PER_KEY = 1.5 * Long.BYTES / TablePage.ENTRIES;
  private static final double DIGEST_BYTES_PER_KEY = 3.4;

  /** A larger memtable would only lengthen the replay after a crash. */
  private static final int MAX_MEMTABLE_ENTRIES = 1 << 19;

  /** Below this, a flush is mostly the latency of its few writes. */
  private static final long LEAST_MEMTABLE_BYTES = 2 << 20;

  /** More than this does little for the runs of a stream. */
  private static final long AMPLE_CACHE_BYTES = 16 << 20;

  static final int MIN_FRAMES = 4;

  /**
   * The capacity to plan for. Each new plan reads the table, so it doubles while memory is
   * plentiful, and creeps when it is not.
   */
  static long capacityFor(long budgetBytes, long keys) {
    long capacity = FIRST_CAPACITY;
    while (capacity <= keys + keys / 16) {
      capacity +=
          capacity * 2 * FILTER_BITS_PER_KEY / Byte.SIZE < budgetBytes / 5
              ? capacity
              : capacity / 3;
    }
    return capacity;
  }

  /** The most that any plan gives the filter. */
  static long maxFilterBytes(long budgetBytes) {
    return budgetBytes * 3 / 4;
  }

  static MemoryPlan of(long budgetBytes, long capacity, boolean streaming, LogLayout layout) {
    long digestBytes = (long) (capacity * DIGEST_BYTES_PER_KEY);
    long neededFilter = capacity * FILTER_BITS_PER_KEY / Byte.SIZE;
    boolean digestsFit = digestBytes + neededFilter < budgetBytes;
    // Once digests do not fit, each run costs a lookup a read, and larger memtables mean fewer
    // runs.
    long memtableBytes =
        digestsFit
            ? Math.max(budgetBytes / 10, Math.min(budgetBytes / 4, LEAST_MEMTABLE_BYTES))
            : Math.max(budgetBytes / 6, Math.min(budgetBytes / 4, LEAST_MEMTABLE_BYTES));
    int memtableEntries =
        Math.clamp(memtableBytes / (2 * Memtable.BYTES_PER_ENTRY), 256, MAX_MEMTABLE_ENTRIES);
    long left = budgetBytes - 2L * memtableEntries * Memtable.BYTES_PER_ENTRY;
    left = Math.max(left / 4, left - (long) (capacity * FENCE_BYTES_PER_KEY));

    long spare =
        Math.min(
            left * 2 / 3,
            Math.max(
                CHEAP_FILTER_BYTES, left - 2 * AMPLE_CACHE_BYTES - (digestsFit ? digestBytes : 0)));
    long ampleFilter = Math.min(capacity * AMPLE_FILTER_BITS_PER_KEY / Byte.SIZE, spare);
    long filterBytes =
        Math.max(Math.min(neededFilter, left * 7 / 10), ampleFilter) & -BloomFilter.BLOCK_BYTES;
    left -= filterBytes;

    long leastCache =
        streaming ? Math.min(left * 7 / 8, Math.max(AMPLE_CACHE_BYTES, left / 8)) : left / 32;
    long frames = Math.max(leastCache, left * 7 / 8 - digestBytes) / RunCache.bytesPerFrame(layout);
    long logBlocks = Math.min(capacity / layout.recordsPerBlock() * 3 / 2, RunCache.MAX_FRAMES);
    return new MemoryPlan(
        capacity,
        streaming,
        filterBytes,
        memtableEntries,
        (int) Math.max(MIN_FRAMES, Math.min(frames, logBlocks)));
  }

  /** The same with a smaller cache, as far as that is needed to stay within so many bytes. */
  MemoryPlan within(long bytes, LogLayout layout) {
    long excessFrames =
        Math.ceilDiv(Math.max(0, plannedBytes(layout) - bytes), RunCache.bytesPerFrame(layout));
    return new MemoryPlan(
        capacity,
        streaming,
        filterBytes,
        memtableEntries,
        (int) Math.max(MIN_FRAMES, cacheFrames - excessFrames));
  }

  /** All that is planned for, which is all but digests, fences and dead records. */
  long plannedBytes(LogLayout layout) {
    return filterBytes
        + 2L * memtableEntries * Memtable.BYTES_PER_ENTRY
        + (long) cacheFrames * RunCache.bytesPerFrame(layout);
  }
}
