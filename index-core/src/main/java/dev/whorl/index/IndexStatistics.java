package dev.whorl.index;

/**
 * An immutable reading of an index. Counts run from when it was opened.
 *
 * <p>Whorl implements this interface, and may add methods to it.
 */
public interface IndexStatistics {
  /** The store in use; never {@link Store#AUTO}. */
  Store store();

  /** The lookup that streams use now; never {@link Lookup#AUTO}. */
  Lookup lookup();

  /** How the store reaches its device: "MAP_SYNC", "msync", "direct I/O" or "page cache". */
  String access();

  /** The number of fingerprints. */
  long size();

  /** The size of the index's files. */
  long diskBytes();

  /** The memory that filter, cache and buffers hold now. Mapped files are not counted. */
  long memoryBytes();

  /** Fingerprints looked up, by any call. */
  long lookups();

  /** Lookups that the filter answered. */
  long filterRejections();

  /** Lookups that the cache answered. */
  long cacheHits();

  /** Lookups that had to ask the device. */
  long deviceLookups();

  /** Reads that lookups sent to the device. */
  long deviceReads();

  /** Log records that opening had to replay. */
  long replayedRecords();
}
