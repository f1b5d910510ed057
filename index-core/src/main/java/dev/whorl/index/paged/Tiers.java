package dev.whorl.index.paged;

import dev.whorl.index.cache.FrameCache;
import dev.whorl.index.cache.RunCache;
import dev.whorl.index.filter.BloomFilter;
import dev.whorl.index.store.TableContext;

/**
 * What a paged table keeps in DRAM, sized by a {@link MemoryPlan}. Readers that run side by side
 * synchronize on this to use the caches.
 */
final class Tiers implements AutoCloseable {
  private final TableContext context;
  private final PageFile file;
  private MemoryPlan plan;
  private BloomFilter filter;
  private PendingEntries pending;
  private RunCache runs;
  private FrameCache pages;

  /** Reads of single pages since the table was last read whole. */
  private long pageMisses;

  Tiers(TableContext context, PageFile file, MemoryPlan plan) {
    this.context = context;
    this.file = file;
    this.plan = plan;
    filter = new BloomFilter(plan.filterBytes(), plan.capacity());
    pending = new PendingEntries(plan.pendingEntries());
    runs = new RunCache(context.log(), context.dead(), plan.runFrames());
    pages = new FrameCache(plan.pageFrames());
  }

  /**
   * Changes to a plan that has room for the pending entries. They are kept; filter and caches are
   * empty afterwards.
   */
  void change(MemoryPlan next) {
    // The old parts go first, to stay within the budget.
    closeAllButPending();
    if (next.pendingEntries() != plan.pendingEntries()) {
      try (PendingEntries old = pending) {
        pending = new PendingEntries(next.pendingEntries());
        old.forEach(pending::add);
      }
    }
    plan = next;
    filter = new BloomFilter(plan.filterBytes(), plan.capacity());
    runs = new RunCache(context.log(), context.dead(), plan.runFrames());
    pages = new FrameCache(plan.pageFrames());
  }

  MemoryPlan plan() {
    return plan;
  }

  BloomFilter filter() {
    return filter;
  }

  PendingEntries pending() {
    return pending;
  }

  RunCache runs() {
    return runs;
  }

  FrameCache pages() {
    return pages;
  }

  boolean holdsWholeTable() {
    return file.pageCount() + pending.size() / TablePage.ENTRIES < pages.capacity();
  }

  /**
   * Counts reads of single pages, and tells when they have cost as much as reading a table that
   * fits in one go.
   */
  boolean shouldReadWholeTable(int misses) {
    pageMisses += misses;
    if (!holdsWholeTable()
        || pageMisses * context.device().pagesPerLatency() < 2L * file.pageCount()) {
      return false;
    }
    pageMisses = 0;
    return true;
  }

  synchronized long memoryBytes() {
    return plan.filterBytes() + pending.memoryBytes() + runs.memoryBytes() + pages.memoryBytes();
  }

  private void closeAllButPending() {
    filter.close();
    runs.close();
    pages.close();
  }

  @Override
  public void close() {
    closeAllButPending();
    pending.close();
  }
}
