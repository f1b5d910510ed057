package dev.whorl.index;

import java.util.OptionalLong;

/**
 * What to expect of an index that has been loaded with distinct keys. Sizes and counts of reads
 * follow from its formats. Rates are for one thread, and are estimates from the measured latencies.
 * Immutable.
 *
 * <p>Whorl implements this interface, and may add methods to it.
 */
public interface IndexForecast {
  /** How much of its budget the index uses. Mapped files, and those on tmpfs, are not counted. */
  long memoryBytes();

  /**
   * The budget from which the filter has its full size, and turns nearly all absent keys away.
   * Empty if no budget gives that.
   */
  OptionalLong memoryForFilterBytes();

  /** The budget from which a hit takes one read. Empty for {@link Layout#COMPACT}: it takes two. */
  OptionalLong memoryForOneReadBytes();

  /** The size of the log. */
  long logBytes();

  /** The size of the table and the filter, at rest. */
  long tableBytes();

  /** The most that they take while their files are being rewritten. */
  long peakTableBytes();

  /** Whether the log, and the table at its peak, fit the space that was free. */
  boolean fits();

  /** The reads for a key that is there, chosen at random. On {@link Store#PM}, mapped accesses. */
  double readsPerHit();

  /** The same for a key that is absent. */
  double readsPerMiss();

  /** New keys a second, in batches, on average from an empty index to the full one. */
  double loadsPerSecond();

  /** Calls of {@code get} a second, for keys that are there, chosen at random. */
  double hitsPerSecond();

  /** Such keys a second through {@code getAll}. */
  double batchedHitsPerSecond();

  /** Calls of {@code get} a second, for absent keys. */
  double missesPerSecond();

  /** New keys a second, with a {@code sync} after each. */
  double durableInsertsPerSecond();
}
