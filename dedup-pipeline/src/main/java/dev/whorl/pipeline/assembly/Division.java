package dev.whorl.pipeline.assembly;

import java.util.function.ToLongFunction;

/**
 * How one round divides the budget: the paper's dynamic orthotics.
 *
 * @param chunks how many of the recipe's entries the round takes
 * @param areaBytes their length, which is the assembly area: equation 1
 * @param cacheBytes the cache that they call for: equation 2
 */
public record Division(int chunks, long areaBytes, long cacheBytes) {
  /**
   * What a round may take.
   *
   * @param areas how many areas exist at once
   * @param heldAreaBytes what the other areas hold now, which may be more than this one will
   * @param leastAreaBytes an area that is granted whatever the cache calls for
   */
  public record Room(
      long budgetBytes, int areas, long heldAreaBytes, long leastAreaBytes, long mostAreaBytes) {
    /** As the paper has it: one area, of any size. */
    public static Room of(long budgetBytes) {
      return new Room(budgetBytes, 1, 0, 0, budgetBytes);
    }

    /** Equation 3. */
    private boolean holds(long areaBytes, long cacheBytes) {
      long otherBytes = Math.max(heldAreaBytes, (areas - 1) * areaBytes);
      return areaBytes <= mostAreaBytes
          && (areaBytes <= leastAreaBytes || areaBytes + otherBytes + cacheBytes <= budgetBytes);
    }
  }

  /**
   * Takes the longest prefix of a recipe that fits, and at least one entry.
   *
   * @param keptBytes what the cache holds whatever the round takes
   * @param cacheGrowth what the cache gains if the round takes this entry too; it is asked once for
   *     each entry, in order, up to the first that does not fit
   */
  public static <T> Division of(
      Iterable<T> recipe,
      int mostEntries,
      Room room,
      long keptBytes,
      ToLongFunction<T> chunkBytes,
      ToLongFunction<T> cacheGrowth) {
    int chunks = 0;
    long areaBytes = 0;
    long cacheBytes = keptBytes;
    for (T entry : recipe) {
      long area = areaBytes + chunkBytes.applyAsLong(entry);
      long cache = cacheBytes + cacheGrowth.applyAsLong(entry);
      if (chunks == mostEntries || (chunks > 0 && !room.holds(area, cache))) {
        break;
      }
      chunks++;
      areaBytes = area;
      cacheBytes = cache;
    }
    return new Division(chunks, areaBytes, cacheBytes);
  }

  /** Equation 4. */
  public static double fragmentationRate(long cacheBytes, long budgetBytes) {
    return (double) cacheBytes / budgetBytes;
  }
}
