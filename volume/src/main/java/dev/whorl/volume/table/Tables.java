package dev.whorl.volume.table;

import dev.whorl.volume.page.PageCache;
import dev.whorl.volume.page.VolumeFile;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantReadWriteLock;

/** A volume's metadata in memory. This object's monitor guards all of it. */
public final class Tables {
  public final VolumeFile file;
  public final PageCache pages;
  public final Counts counts;
  public final Allocator allocator;
  public final BlockMap map;

  /**
   * Changes share it from their first count to their last mapping. The collector takes it alone.
   */
  public final ReentrantReadWriteLock changes = new ReentrantReadWriteLock();

  /** The events that may have left a count too high or a fingerprint missing. */
  private final AtomicLong losses = new AtomicLong();

  /** How many of those a collection has made good. */
  private volatile long mended;

  public Tables(VolumeFile file, int cachePages, long maxCount) {
    this.file = file;
    losses.set(file.header().exact() ? 0 : 1);
    pages = new PageCache(file, cachePages);
    counts = new Counts(file, pages, maxCount);
    allocator = new Allocator(counts);
    map = new BlockMap(pages, counts, allocator);
  }

  public void noteLoss() {
    losses.incrementAndGet();
  }

  public long losses() {
    return losses.get();
  }

  /** Notes the end of a collection that began after so many losses. */
  public void collected(long lossesBefore) {
    mended = lossesBefore;
  }

  public boolean isExact() {
    return mended == losses.get();
  }
}
