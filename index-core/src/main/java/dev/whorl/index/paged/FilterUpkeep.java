package dev.whorl.index.paged;

import dev.whorl.index.filter.BloomFilter;
import dev.whorl.index.filter.SplitFilter;
import dev.whorl.index.store.TableContext;
import java.util.Objects;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Decides when a table's filter grows and when it is saved. It does only one of the two at a time.
 */
final class FilterUpkeep implements AutoCloseable {
  private final TableContext context;
  private final RunSet runs;
  private final Buffers buffers;
  private final FilterFile file;
  private TableFilter filter = TableFilter.unknown();

  /** The upkeep whose filter a compaction's table uses until it takes over. */
  private volatile @Nullable FilterUpkeep lender;

  private boolean owned = true;

  FilterUpkeep(TableContext context, RunSet runs, Buffers buffers) {
    this.context = context;
    this.runs = runs;
    this.buffers = buffers;
    this.file = new FilterFile(context);
  }

  void startEmpty(MemoryPlan plan) {
    use(new TableFilter(TableFilter.allocate(plan.filterBytes(), plan.capacity()), 0));
  }

  void load(long absorbed, long maxBytes) {
    use(file.load(absorbed, maxBytes));
  }

  void borrow(FilterUpkeep from) {
    use(from.filter);
    lender = from;
    owned = false;
  }

  void takeOver() {
    FilterUpkeep old = Objects.requireNonNull(lender);
    old.owned = false;
    owned = true;
    lender = null;
    old.file.close();
  }

  private void use(TableFilter next) {
    filter.close();
    filter = next;
  }

  SplitFilter split() {
    return filter.split();
  }

  long memoryBytes() {
    return lender == null ? filter.memoryBytes() : 0;
  }

  /** Runs a step of a flush, which tells the hashes that it writes. */
  boolean feed(Predicate<LongConsumer> flush) {
    long added = filter.added();
    try {
      return flush.test(lender == null ? filter::add : filter::addAgain);
    } catch (RuntimeException e) {
      filter.uncountSince(added);
      throw e;
    }
  }

  /**
   * Whether the filter is at rest, and is full or was made for another budget or for many more
   * keys.
   */
  boolean isUnfit(MemoryPlan plan) {
    BloomFilter bits = split().below();
    return !file.isBeingWritten()
        && !split().isGrowing()
        && (Math.max(filter.added(), context.liveEntries()) >= bits.capacity()
            || bits.capacity() > plan.capacity()
            || bits.bytes() > plan.filterBytes()
            || bits.bytes() < plan.filterBytes() * 3 / 4);
  }

  void beginGrowth(MemoryPlan plan) {
    filter.beginGrowth(plan.filterBytes(), plan.capacity());
  }

  /**
   * Does a step of the growth that is under way, if any. Only the lender's runs have all the keys.
   */
  boolean grow() {
    FilterUpkeep owner = Objects.requireNonNullElse(lender, this);
    boolean growing = split().isGrowing();
    if (growing) {
      filter.grow(owner.context, owner.runs.all(), owner.buffers.whole());
    }
    return growing;
  }

  /**
   * Does a step towards a saved filter that lags a table of so many records by no more than {@code
   * tolerated}.
   */
  boolean save(long absorbed, long tolerated) {
    boolean due = file.isBeingWritten() || !file.exists() || file.lag(absorbed) > tolerated;
    if (due && !grow()) {
      file.write(filter, absorbed);
    }
    return due;
  }

  boolean hasFile() {
    return file.exists();
  }

  @Override
  public void close() {
    try (file) {
      if (owned) {
        filter.close();
      }
    }
  }
}
