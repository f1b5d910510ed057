package dev.whorl.index;

import dev.whorl.index.calibration.Placer;
import dev.whorl.index.calibration.Report;
import dev.whorl.index.engine.Forecaster;
import java.util.List;

/**
 * Which measured directory should hold the log of a new index, which its table and filter, and the
 * settings that follow from both. Immutable.
 *
 * <p>Whorl implements this interface, and may add methods to it.
 */
public interface IndexPlacement {
  /**
   * Chooses by speed and durability, for an index of unknown size. The log goes to a durable device
   * if there is one, and the table to another if that reads at least four times as fast.
   *
   * @throws IllegalArgumentException if the list is empty
   */
  static IndexPlacement choose(List<Calibration> directories) {
    return new Placer(directories.stream().map(Report::folderOf).toList(), Forecaster::of).choose();
  }

  /**
   * Chooses for an index of so many keys: the log goes to the fastest durable device that has room.
   * If no placement has room, this is the nearest, and its forecast says that it does not
   * {@linkplain IndexForecast#fits fit}.
   *
   * @throws IllegalArgumentException if the list is empty, or as {@link #forecast} does
   */
  static IndexPlacement choose(List<Calibration> directories, long keys, IndexOptions options) {
    return new Placer(directories.stream().map(Report::folderOf).toList(), Forecaster::of)
        .choose(keys, options);
  }

  /** Where the index should be opened. */
  Calibration log();

  /** Where its table and filter should go. Without tiers this is the log's directory. */
  Calibration table();

  /** Whether the table lies apart, so that {@link IndexOptions#withTableDirectory} is needed. */
  boolean hasTiers();

  /** The store that suits both devices; never {@link Store#AUTO}. */
  Store store();

  /** The lookup that a stream begins with; never {@link Lookup#AUTO}. */
  Lookup lookup();

  /** The size of a locality ring under lazy lookup. */
  int ringSize();

  /** The number of waiting fingerprints at which lazy lookup reads their bucket. */
  int bucketThreshold();

  /** The reasons for the choice, as a few lines for people. The wording may change. */
  List<String> explanation();

  /**
   * What to expect of an index of so many keys in this place. Of the options, the memory, the
   * lengths, the store and the layout count.
   *
   * @throws IllegalArgumentException if there are no keys or more than the store can hold, or the
   *     store is an optional one
   */
  IndexForecast forecast(long keys, IndexOptions options);
}
