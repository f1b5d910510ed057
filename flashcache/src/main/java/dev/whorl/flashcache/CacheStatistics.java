package dev.whorl.flashcache;

/**
 * What a cache has done since it was opened, in blocks of 4 KiB. It is a copy, and never changes.
 * Only Whorl implements it, and later releases may add methods.
 */
public interface CacheStatistics {
  /** The blocks that were read. */
  long reads();

  /** The blocks that were written. */
  long writes();

  /** The reads of an address whose data was not in the cache. */
  long readMisses();

  /** The writes to an address whose data was not in the cache. */
  long writeMisses();

  /**
   * The read hits that are owed to historical metadata: the address had left T1 and T2, or its data
   * had been evicted and was brought back by another address.
   */
  long historicalHits();

  /** The blocks that were stored on flash. */
  long flashWrites();

  /** The length of those blocks, after any compression. */
  long flashBytes();

  /** The reads and the writes. */
  default long requests() {
    return reads() + writes();
  }

  /** The requests that did not miss. */
  default long hits() {
    return requests() - readMisses() - writeMisses();
  }
}
