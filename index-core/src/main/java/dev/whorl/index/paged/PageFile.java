package dev.whorl.index.paged;

import dev.whorl.device.io.DiskFile;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.store.Table;

/**
 * Where a store keeps the table's pages, and how it merges new entries into them. Hashes here have
 * 48 bits.
 */
public interface PageFile extends AutoCloseable {
  /** The address of no page. */
  long NOWHERE = -1;

  /** Receives stretches of pages. */
  interface StretchVisitor {
    void visit(Fences fences, int from, int to);
  }

  DiskFile file();

  /** The address of the only page that may hold a hash, or {@link #NOWHERE}. */
  long locate(long hash);

  int pageCount();

  /**
   * The pages in a bucket: what one read takes in for lookups that come together. Reads closer than
   * this are joined.
   */
  int bucketPages();

  /** A number that changes when buckets have moved. */
  long layoutVersion();

  /** Merges some or all pending entries. If this fails, nothing has changed. */
  void merge(Merger merger);

  /** Visits all pages. */
  void forEachStretch(StretchVisitor visitor);

  /** Whether enough space waits for a checkpoint to be worth one. */
  boolean isWasteful();

  /** Makes the pages durable, and describes them. */
  void save(StateWriter checkpoint);

  /** See {@link Table#saved}. */
  void saved();

  long memoryBytes();

  @Override
  void close();
}
