package dev.whorl.index;

import java.nio.file.Path;
import java.time.Duration;

/**
 * An immutable reading of an index. Counts run from when it was opened.
 *
 * <p>A read-only index does not sync, merge, compact, throttle or write. For these it gives the
 * counts of its writer, which are up to a second old; or those with which the last writer ended.
 *
 * <p>Whorl implements this interface, and may add methods to it.
 */
public interface IndexStatistics {
  /** The stages of a lookup. */
  enum Stage {
    /** The Bloom filter. */
    FILTER,
    /** The cache; under lazy lookup, the pre-lookup. */
    CACHE,
    /** The table and log on the device. */
    DEVICE,
    /** Lazy lookup's buffer and post-lookup. */
    POST_LOOKUP
  }

  /** The store in use; never {@link Store#AUTO}. */
  Store store();

  /** The layout in use; {@link Layout#COMPACT} on every store but {@link Store#PM}. */
  Layout layout();

  /** The lookup that streams last used, or would begin with; never {@link Lookup#AUTO}. */
  Lookup lookup();

  /** How the store reaches its device: "MAP_SYNC", "msync", "direct I/O" or "page cache". */
  String access();

  /** Where the table and the filter lie: the index's own directory, unless it has tiers. */
  Path tableDirectory();

  /** The number of fingerprints. */
  long size();

  /** The size of the index's files. */
  long diskBytes();

  /** The memory that filter, cache and buffers hold now. Mapped files are not counted. */
  long memoryBytes();

  /**
   * Lookups that have been answered, by any call: the sum of those that filter, cache, device and
   * post-lookup answered.
   */
  long lookups();

  /** Lookups that the filter answered. */
  long filterRejections();

  /** Lookups that the cache answered. */
  long cacheHits();

  /** Lookups that had to ask the device. */
  long deviceLookups();

  /** Reads that lookups sent to the device. */
  long deviceReads();

  /** Fingerprints that waited in a stream's buffer. */
  long waited();

  /** Waiting fingerprints that a post-lookup tried in the cache; one may be tried several times. */
  long postLookupVisits();

  /** Lookups that a post-lookup answered. */
  long postLookupHits();

  /** How often streams have switched between eager and lazy. */
  long lookupSwitches();

  /** The size of a locality ring. */
  int ringSize();

  /** The number of waiting fingerprints at which a bucket is read. */
  int bucketThreshold();

  /** The time spent in a stage; zero without {@link IndexOptions#withStageTimes}. */
  Duration time(Stage stage);

  /** Log records past the last checkpoint, which opening had to replay. */
  long replayedRecords();

  /** Records of the log that hold no entry any more. A compaction gives their space back. */
  long deadRecords();

  /** Flushes of the log to its device. Callers that sync at the same time share one. */
  long syncs();

  /** Merges of new entries into the table, and of the table's sorted runs with each other. */
  long merges();

  /** Compactions that have ended. */
  long compactions();

  /** The time for which writers were slowed or held up by the background, summed over threads. */
  Duration throttled();

  /** Bytes written to the log, the table, the filter and checkpoints, by callers and background. */
  long bytesWritten();
}
