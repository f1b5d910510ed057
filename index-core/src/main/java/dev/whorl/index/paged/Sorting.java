package dev.whorl.index.paged;

import java.util.Arrays;

/**
 * Sorts short arrays in place. The JDK's sort allocates when it meets long runs, which hot paths
 * must not.
 */
final class Sorting {
  private static final int[] GAPS = {701, 301, 132, 57, 23, 10, 4, 1};

  private Sorting() {}

  /** Shell's sort, of the first {@code count} values. */
  static void sort(long[] values, int count) {
    for (int gap : GAPS) {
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

  /** The last of some sorted values that is at most {@code wanted}, or -1. */
  static int floor(long[] values, long wanted) {
    int found = Arrays.binarySearch(values, wanted);
    return found >= 0 ? found : -found - 2;
  }
}
