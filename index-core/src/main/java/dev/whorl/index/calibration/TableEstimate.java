package dev.whorl.index.calibration;

/**
 * What a store expects of its table, for a {@link Scenario} and a budget.
 *
 * @param memoryBytes the table's own, with its memtables
 * @param peakDiskBytes while old files and their replacements lie side by side
 * @param hasFullFilter whether the budget leaves the filter all that it needs
 * @param hitsInOneRead whether the budget lets every hit do with one read
 */
public record TableEstimate(
    long memoryBytes,
    long diskBytes,
    long peakDiskBytes,
    boolean hasFullFilter,
    boolean hitsInOneRead,
    double readsPerHit,
    double readsPerMiss,
    Times times) {
  /** The mean time for one key, on one thread. */
  public record Times(
      double loadMicros, double hitMicros, double batchedHitMicros, double missMicros) {}
}
