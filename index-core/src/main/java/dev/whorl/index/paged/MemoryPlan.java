package dev.whorl.index.paged;

import dev.whorl.device.io.Pages;
import dev.whorl.index.cache.FrameCache;
import dev.whorl.index.cache.RunCache;
import dev.whorl.index.filter.BloomFilter;
import dev.whorl.index.log.LogLayout;

/**
 * How the budget is divided while the index holds up to {@code capacity} keys. The filter comes
 * first, since it saves a read for every new key. Pending entries take half of the rest, and the
 * caches the other half. No part gets more than it could use, so a small index stays small.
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

  /** Two lists of fences, with room to grow. */
  private static final double FENCE_BYTES_PER_KEY = 2.5 * 2 * Long.BYTES / TablePage.ENTRIES;

  /** More than this does little for the runs of a stream, and is better spent on table pages. */
  private static final long AMPLE_RUN_BYTES = 16 << 20;

  private static final int MIN_FRAMES = 4;

  /**
   * The capacity to plan for. Each new plan reads the table, so capacity leaps while memory is
   * plentiful, and creeps when it is not.
   */
  static long capacityFor(long budgetBytes, long keys) {
    long leap = Math.max(FIRST_CAPACITY, 3 * keys);
    return Math.max(
        Math.min(leap, budgetBytes / 4 * Byte.SIZE / FILTER_BITS_PER_KEY), keys + keys / 4 + 1024);
  }

  static MemoryPlan of(long budgetBytes, long capacity, long deadBytesNow, LogLayout layout) {
    long deadBytes = 2 * deadBytesNow + 2 * Pages.BYTES;
    long left = Math.max(budgetBytes / 4, budgetBytes - (long) (capacity * FENCE_BYTES_PER_KEY));
    // The filter's size must not depend on the dead, or a saved one would seldom fit.
    long filterBytes =
        Math.min(capacity * FILTER_BITS_PER_KEY / Byte.SIZE, left * 7 / 10)
            & -BloomFilter.BLOCK_BYTES;
    left = Math.max(budgetBytes / 16, left - filterBytes - deadBytes);
    int pendingEntries =
        (int) Math.min(Math.min(left / 2 / PendingEntries.BYTES_PER_ENTRY, capacity / 2), 1 << 28);
    left -= (long) pendingEntries * PendingEntries.BYTES_PER_ENTRY;
    long tableBytes = (capacity / TablePage.ENTRIES * 9 / 8 + 8) * FrameCache.BYTES_PER_FRAME;
    long runBytes =
        Math.max(left - tableBytes, Math.min(left * 7 / 8, Math.max(AMPLE_RUN_BYTES, left / 8)));
    long logBlocks = Math.min(capacity / layout.recordsPerBlock() * 3 / 2, RunCache.MAX_FRAMES);
    int runFrames =
        (int) Math.max(MIN_FRAMES, Math.min(runBytes / RunCache.bytesPerFrame(layout), logBlocks));
    left -= (long) runFrames * RunCache.bytesPerFrame(layout);
    int pageFrames =
        Math.clamp(Math.min(left, tableBytes) / FrameCache.BYTES_PER_FRAME, 1, 1 << 27);
    return new MemoryPlan(capacity, deadBytes, filterBytes, pendingEntries, runFrames, pageFrames);
  }
}
