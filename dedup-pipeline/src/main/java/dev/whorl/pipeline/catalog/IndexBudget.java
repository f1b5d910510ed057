package dev.whorl.pipeline.catalog;

import java.util.function.LongSupplier;

/**
 * The memory that a repository's index gets unless the user says. A small one is given enough to
 * find any chunk with one read, and a large one enough for a full filter.
 *
 * <pre>
 *  budget = min(16 MiB + 12 bytes × chunks, 64 MiB + 3 bytes × chunks, the process's memory / 4)
 * </pre>
 */
final class IndexBudget {
  static final long LEAST_BYTES = 16 << 20;

  private static final long SMALL_BYTES_PER_CHUNK = 12;
  private static final long LARGE_BASE_BYTES = 64 << 20;
  private static final long LARGE_BYTES_PER_CHUNK = 3;
  private static final int MEMORY_SHARE = 4;

  /** Fewer chunks than this count as none. */
  private static final long FIRST_STEP_CHUNKS = 1 << 18;

  private IndexBudget() {}

  /** Whether a budget is too small for a full filter of so many chunks, and could be doubled. */
  static boolean isOutgrown(long budgetBytes, long chunks, LongSupplier processBytes) {
    return LARGE_BYTES_PER_CHUNK * chunks > budgetBytes
        && of(chunks, processBytes) >= 2 * budgetBytes;
  }

  /**
   * The budget for about so many chunks. They are rounded up to a power of two, because a change of
   * the budget may make the index build its filter anew.
   */
  static long of(long chunks, LongSupplier processBytes) {
    if (chunks < FIRST_STEP_CHUNKS) {
      return LEAST_BYTES;
    }
    long planned = 2 * Long.highestOneBit(chunks);
    long wanted =
        Math.min(
            LEAST_BYTES + SMALL_BYTES_PER_CHUNK * planned,
            LARGE_BASE_BYTES + LARGE_BYTES_PER_CHUNK * planned);
    return Math.clamp(processBytes.getAsLong() / MEMORY_SHARE, LEAST_BYTES, wanted);
  }
}
