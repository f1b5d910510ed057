package dev.whorl.index.paged;

import dev.whorl.device.io.Pages;
import dev.whorl.index.cache.FrameCache;
import dev.whorl.index.cache.RunCache;
import dev.whorl.index.filter.BloomFilter;
import dev.whorl.index.log.LogLayout;

/**
 * How the budget is divided while the index holds up to {@code capacity} keys. The filter comes
 * first, since it saves a read for every new key. Pending entries and the caches share the rest. No
 * part gets more than it could use, so a small index stays small.
 *
 * @param deadBytes the allowance for the set of dead records
 */
record MemoryPlan(
    long capacity,
    long deadBytes,
    long filterBytes,
    int pendingEntries,
    int runFrames,
    int pageFrames) {
  private static final long FIRST_CAPACITY = 1 << 17;
  private static final int FILTER_BITS_PER_KEY = 10;

  /** Where memory allows. It lets a fifth as many new keys through to the device. */
  private static final int AMPLE_FILTER_BITS_PER_KEY = 14;

  /** Two lists of fences, with room to grow. */
  private static final double FENCE_BYTES_PER_KEY = 2.5 * 2 * Long.BYTES / TablePage.ENTRIES;

  /** More than this does little for the runs of a stream, and is better spent on table pages. */
  private static final long AMPLE_RUN_BYTES = 16 << 20;

  private static final int MIN_FRAMES = 4;

  /**
   * The capacity to plan for. Each new plan reads the table, so capacity leaps while memory is
   * plentiful, and creeps when it is not. It strides again once the filter has no room to grow.
   */
  static long capacityFor(long budgetBytes, long keys) {
    long leap =
        Math.min(
            Math.max(FIRST_CAPACITY, 3 * keys),
            budgetBytes / 3 * Byte.SIZE / AMPLE_FILTER_BITS_PER_KEY);
    long creep = keys + keys / 4 + 1024;
    long stride = creep + creep / 4;
    boolean filterGrows =
        filterBytes(budgetBytes, stride) > filterBytes(budgetBytes, creep) * 11 / 10;
    return Math.max(leap, filterGrows ? creep : stride);
  }

  /** The filter's size must not depend on the dead, or a saved one would seldom fit. */
  private static long filterBytes(long budgetBytes, long capacity) {
    long left = besideFences(budgetBytes, capacity);
    long needed = Math.min(capacity * FILTER_BITS_PER_KEY / Byte.SIZE, left * 7 / 10);
    long spare = Math.min(left * 2 / 3, left - 2 * AMPLE_RUN_BYTES);
    long ample = Math.min(capacity * AMPLE_FILTER_BITS_PER_KEY / Byte.SIZE, spare);
    return Math.max(needed, ample) & -BloomFilter.BLOCK_BYTES;
  }

  private static long besideFences(long budgetBytes, long capacity) {
    return Math.max(budgetBytes / 4, budgetBytes - (long) (capacity * FENCE_BYTES_PER_KEY));
  }

  /** A table that {@code sweeps} rewrites all its pages in each merge, so it keeps more pending. */
  static MemoryPlan of(
      long budgetBytes, long capacity, long deadBytesNow, LogLayout layout, boolean sweeps) {
    long deadBytes = 2 * deadBytesNow + 2 * Pages.BYTES;
    long filterBytes = filterBytes(budgetBytes, capacity);
    long left =
        Math.max(budgetBytes / 16, besideFences(budgetBytes, capacity) - filterBytes - deadBytes);
    long tableBytes = (capacity / TablePage.ENTRIES * 9 / 8 + 8) * FrameCache.BYTES_PER_FRAME;
    // Table pages are asked for at random, so a cache of a small part of them seldom hits.
    boolean cachesTable = tableBytes < 2 * left;
    long pendingBytes =
        cachesTable
            ? left / 2
            : Math.max(left / (sweeps ? 2 : 3), left - Math.max(AMPLE_RUN_BYTES, left / 4));
    int pendingEntries =
        (int)
            Math.min(
                Math.min(pendingBytes / PendingEntries.BYTES_PER_ENTRY, capacity / 2), 1 << 28);
    left -= (long) pendingEntries * PendingEntries.BYTES_PER_ENTRY;
    long runBytes =
        cachesTable
            ? Math.max(
                left - tableBytes, Math.min(left * 7 / 8, Math.max(AMPLE_RUN_BYTES, left / 8)))
            : left - FrameCache.BYTES_PER_FRAME;
    long logBlocks = Math.min(capacity / layout.recordsPerBlock() * 3 / 2, RunCache.MAX_FRAMES);
    int runFrames =
        (int) Math.max(MIN_FRAMES, Math.min(runBytes / RunCache.bytesPerFrame(layout), logBlocks));
    left -= (long) runFrames * RunCache.bytesPerFrame(layout);
    int pageFrames =
        Math.clamp(Math.min(left, tableBytes) / FrameCache.BYTES_PER_FRAME, 1, 1 << 27);
    return new MemoryPlan(capacity, deadBytes, filterBytes, pendingEntries, runFrames, pageFrames);
  }
}
