package dev.whorl.index.paged;

import java.util.Arrays;

/**
 * Sorts short arrays in place. The JDK's sort allocates when it meets long runs, which hot paths
 * must not.
 */
final class Sorting {
  static final int BINS = 256;

  private static final int BIN_SHIFT = 63 - Integer.numberOfTrailingZeros(BINS);
  private static final int[] GAPS = {1750, 701, 301, 132, 57, 23, 10, 4, 1};

  private Sorting() {}

  /** Shell's sort, of the first {@code count} values. */
  static void sort(long[] values, int count) {
    for (int gap : GAPS) {
      insertionSort(values, count, gap);
    }
  }

  /**
   * Sorts a few hundred values that spread evenly over the non-negative longs into another array.
   * Dealing them into bins leaves each close to its place.
   *
   * @param starts scratch space of {@link #BINS} numbers
   */
  static void sortUniform(long[] values, long[] into, int count, int[] starts) {
    Arrays.fill(starts, 0);
    for (int i = 0; i < count; i++) {
      starts[(int) (values[i] >>> BIN_SHIFT)]++;
    }
    for (int bin = 1; bin < BINS; bin++) {
      starts[bin] += starts[bin - 1];
    }
    for (int i = 0; i < count; i++) {
      into[--starts[(int) (values[i] >>> BIN_SHIFT)]] = values[i];
    }
    insertionSort(into, count, 1);
  }

  private static void insertionSort(long[] values, int count, int gap) {
    for (int i = gap; i < count; i++) {
      long value = values[i];
      int at = i;
      for (; at >= gap && values[at - gap] > value; at -= gap) {
        values[at] = values[at - gap];
      }
      values[at] = value;
    }
  }
}
