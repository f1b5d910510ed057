package dev.whorl.index.paged;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The runs of a table, oldest first, and which of them to merge.
 *
 * <p>A run's <em>level</em> is the logarithm of its size in memtables, to the base {@value #RATIO}.
 * A run is merged into the one before it once it has reached that one's level. So there is one run
 * a level, and an entry is written about (RATIO + 1) / 2 times in each.
 */
final class Levels {
  static final int RATIO = 12;
  static final int MAX_INPUTS = 4;

  /** With digests, each run costs a hundredth of a read a lookup. */
  static final int MAX_PATIENT_RUNS = 7;

  /** Runs that are smaller than this together are merged whatever their levels. */
  private static final int TRIVIAL_PAGES = 16;

  /**
   * The runs from {@code first} up to {@code end} are the inputs; with {@code begun}, the one
   * before them is the output.
   */
  record Merge(int first, int end, boolean begun) {}

  private Levels() {}

  /**
   * The merge to advance: that of the newest runs, which ends soonest.
   *
   * @param patient whether a merge may wait until it has all the inputs that it can take, which
   *     saves most of its writes
   */
  static @Nullable Merge next(List<Run> runs, int memtableEntries, boolean patient) {
    int leastInputs = patient && runs.size() <= MAX_PATIENT_RUNS ? MAX_INPUTS : 2;
    for (int end = runs.size(); end > 0; end--) {
      int first = end - 1;
      if (!runs.get(first).isWhole()) {
        while (runs.get(first - 1).fromHash > 0) {
          first--;
        }
        return new Merge(first, end, true);
      }
      long pages = runs.get(first).pages();
      while (first > 0
          && end - first < MAX_INPUTS
          && runs.get(first - 1).isWhole()
          && hasCaughtUp(pages, runs.get(first - 1).pages(), memtableEntries)) {
        pages += runs.get(--first).pages();
      }
      if (end - first >= leastInputs) {
        return new Merge(first, end, false);
      }
    }
    return null;
  }

  private static boolean hasCaughtUp(long newerPages, long olderPages, int memtableEntries) {
    return newerPages + olderPages <= TRIVIAL_PAGES
        || level(newerPages, memtableEntries) >= level(olderPages, memtableEntries);
  }

  /** A full memtable makes a run of level 0, with some slack for dead records. */
  private static int level(long pages, int memtableEntries) {
    return (int)
        Math.floor(
            Math.log((double) pages * TablePage.ENTRIES / (0.9 * memtableEntries))
                / Math.log(RATIO));
  }

  /** How many more runs there are than there should be. */
  static int excess(List<Run> runs, int memtableEntries, boolean patient) {
    long pages = runs.stream().mapToLong(Run::pages).sum();
    long lookedAt = runs.stream().filter(run -> run.toHash == TablePage.HASH_LIMIT).count();
    return (int)
        Math.max(
            0,
            lookedAt
                - Math.max(patient ? MAX_PATIENT_RUNS : 1, 1 + level(pages + 1, memtableEntries)));
  }
}
