package dev.whorl.pipeline.assembly;

import dev.whorl.pipeline.container.RegionOpener;

/**
 * What each part of an {@link Assembler} may hold. Together they are no more than the budget.
 *
 * @param openers how many regions are decompressed at once
 * @param readBytes the buffers of the reads in flight
 * @param recipeBytes the recipe that is known ahead
 * @param pageBytes what the rounds divide between the assembly areas and the cache
 */
record Shares(int openers, int readBytes, long recipeBytes, long pageBytes) {
  private static final int LEAST_READ_BYTES = 2 << 20;
  private static final int MOST_READ_BYTES = 32 << 20;

  static Shares of(long budgetBytes, int threads) {
    int openers = Math.clamp(budgetBytes / 4 / RegionOpener.MAX_HELD_BYTES, 1, threads);
    int reads = Math.clamp(budgetBytes / 5, LEAST_READ_BYTES, MOST_READ_BYTES);
    long recipe = budgetBytes / 16;
    long rest = budgetBytes - (long) openers * RegionOpener.MAX_HELD_BYTES - reads - recipe;
    // The pool's own records take a bit for each page, and a little for each span.
    return new Shares(openers, reads, recipe, rest - rest / 64);
  }
}
