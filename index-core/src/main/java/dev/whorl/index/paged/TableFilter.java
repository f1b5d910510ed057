package dev.whorl.index.paged;

import dev.whorl.device.io.Pages;
import dev.whorl.index.filter.BloomFilter;
import dev.whorl.index.filter.SplitFilter;
import dev.whorl.index.store.TableContext;
import java.util.List;

/**
 * The Bloom filter over a table's runs. It grows, and forgets removed keys, by being filled anew
 * from the runs a range at a time, while the old one gives its memory back. A compaction keeps the
 * hashes, so its table takes the filter over.
 */
final class TableFilter implements AutoCloseable {
  private SplitFilter split;

  /** Keys that the filter has been given, dead ones too. */
  private long added;

  private volatile long memoryBytes;

  TableFilter(BloomFilter filter, long added) {
    this.added = added;
    this.split = SplitFilter.whole(filter);
    memoryBytes = filter.memoryBytes();
  }

  static BloomFilter allocate(long bytes, long capacity) {
    BloomFilter filter = new BloomFilter(bytes, capacity);
    filter.allocateBelow(SplitFilter.END);
    return filter;
  }

  /** A filter that turns nothing away, and is due to grow. */
  static TableFilter unknown() {
    BloomFilter filter = allocate(BloomFilter.BLOCK_BYTES, 1);
    filter.bytesAt(0, BloomFilter.BLOCK_BYTES).fill((byte) -1);
    return new TableFilter(filter, 1);
  }

  SplitFilter split() {
    return split;
  }

  long added() {
    return added;
  }

  long memoryBytes() {
    return memoryBytes;
  }

  void add(long hash) {
    split.add(hash);
    added += hash < split.boundary() ? 1 : 0;
  }

  /** Takes back the count of keys that will be added again, or retries would fill the filter. */
  void uncountSince(long earlier) {
    added = earlier;
  }

  /** Adds a key that it may have been given before. */
  void addAgain(long hash) {
    if (!split.mightContain(hash)) {
      add(hash);
    }
  }

  void beginGrowth(long bytes, long capacity) {
    split = new SplitFilter(new BloomFilter(bytes, capacity), 0, split.below());
    added = 0;
  }

  /** Moves the next range of hashes to the new filter. */
  void grow(TableContext context, List<Run> runs, Pages buffer) {
    long from = split.boundary();
    long pages = runs.stream().mapToLong(Run::pages).sum();
    long to =
        Run.stepEnd(
            from,
            runs.stream().mapToLong(run -> run.pagesFrom(from)).sum(),
            Merger.stepPages(context, pages));
    BloomFilter fresh = split.below();
    fresh.allocateBelow(to);
    long count = 0;
    for (Run run : runs) {
      for (RunCursor entry = new RunCursor(run, from, to, context.dead(), buffer);
          entry.hash < to;
          entry.advance(), count++) {
        fresh.add(entry.hash);
      }
    }
    added += count;
    split.above().releaseBelow(to, context.background()::retire);
    split =
        to == SplitFilter.END
            ? SplitFilter.whole(fresh)
            : new SplitFilter(fresh, to, split.above());
    memoryBytes = split.memoryBytes();
  }

  @Override
  public void close() {
    split.below().releaseBelow(SplitFilter.END, Runnable::run);
    split.above().releaseBelow(SplitFilter.END, Runnable::run);
  }
}
