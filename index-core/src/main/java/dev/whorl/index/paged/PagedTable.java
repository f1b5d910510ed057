package dev.whorl.index.paged;

import dev.whorl.device.io.Frame;
import dev.whorl.device.io.Pages;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.filter.BloomFilter;
import dev.whorl.index.log.Log;
import dev.whorl.index.lookup.Counts;
import dev.whorl.index.lookup.Finder;
import dev.whorl.index.store.Table;
import dev.whorl.index.store.TableContext;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A table on a block device: sorted pages, the entries that wait to be merged into them, and the
 * filter over both. A checkpoint holds the waiting entries as they are, so it forces no merge.
 */
public final class PagedTable implements Table {
  private static final Frame FILTER = new Frame("IFLT", 1, "a Whorl index filter");
  private static final String FILTER_SUFFIX = ".filter";
  private static final long MIN_CHECKPOINT_RECORDS = 1 << 20;

  private static final long UNSAVED = -1;

  private final Arena arena = Arena.ofShared();
  private final TableContext context;
  private final PageFile file;
  private final long budgetBytes;

  /** For all I/O. A change has the whole of it, and readers that run side by side a slice each. */
  private final Pages buffer;

  private final Tiers tiers;
  private final Merger merger;

  /** Keys that the filter has been given, dead ones too. */
  private long filtered;

  private long live;

  /** The records that the filter's file covers, unless the filter has been made anew since. */
  private long savedFilterRecords = UNSAVED;

  /** How far that file trails the checkpoint. Opening pays for this as it does for replay. */
  private long filterLag;

  /** False after a rebuild of the filter was cut short. Then it turns nothing away. */
  private boolean filterIsWhole = true;

  private PagedTable(TableContext context, PageFile file, long capacity) {
    this.context = context;
    this.file = file;
    this.buffer =
        Pages.allocate(arena, Math.clamp(context.memoryBytes() / 8 / Pages.BYTES, 4, 1024));
    this.budgetBytes = context.memoryBytes() - buffer.segment().byteSize();
    this.tiers =
        new Tiers(
            context, file, plan(capacity > 0 ? capacity : MemoryPlan.capacityFor(budgetBytes, 0)));
    this.merger = new Merger(tiers, context.dead(), buffer);
    context.log().listen((block, pages, page) -> tiers.runs().put(block, pages, page));
  }

  /** Takes over a page file. */
  static PagedTable open(TableContext context, PageFile file, @Nullable StateReader checkpoint) {
    PagedTable table = null;
    try {
      if (checkpoint == null) {
        return new PagedTable(context, file, 0);
      }
      long records = checkpoint.getLong(context.log().count());
      try (StateReader filter =
          StateReader.open(
              context.disk(),
              context.path(FILTER_SUFFIX),
              FILTER,
              context.log().identity().generation())) {
        long covered = filter.getLong(context.log().count());
        table =
            new PagedTable(context, file, filter.getLong(4 * context.log().count() + (1 << 20)));
        table.live = records - context.dead().count();
        table.loadPending(checkpoint);
        table.loadFilter(filter, covered, records);
        return table;
      }
    } catch (RuntimeException | Error e) {
      if (table == null) {
        file.close();
      } else {
        table.close();
      }
      throw e;
    }
  }

  private void loadPending(StateReader checkpoint) {
    for (int left = checkpoint.getCount(2 * Long.BYTES); left > 0; left--) {
      mergeWhileFull();
      tiers
          .pending()
          .add(
              checkpoint.getLong(TablePage.HASH_LIMIT - 1),
              checkpoint.getLong(context.log().count() - 1));
    }
  }

  /**
   * A filter that is newer than the checkpoint has every key that still lives. One that is older
   * catches up from the log.
   */
  private void loadFilter(StateReader filter, long covered, long records) {
    filtered = filter.getLong(Long.MAX_VALUE);
    if (filter.getLong() == tiers.plan().filterBytes()) {
      filter.get(tiers.filter().bits());
      savedFilterRecords = covered;
      if (covered < records) {
        filterLag = records - covered;
        addToFilter(covered, records);
      }
    } else {
      fillFilter();
    }
  }

  private void addToFilter(long from, long to) {
    log()
        .scan(
            from,
            to,
            Math.clamp(buffer.count() / 4, 1, 256),
            (position, records, offset) -> {
              if (!context.dead().contains(position)) {
                tiers.filter().add(TablePage.shortHash(log().keys().hash(records, offset)));
                filtered++;
              }
            });
  }

  /** Makes the finder that searches this table. */
  public Finder finder(Counts counts) {
    return new PagedFinder(
        this, new Workspaces(context, file, tiers, buffer, counts), tiers, file, counts);
  }

  Log log() {
    return context.log();
  }

  boolean mightContain(long hash) {
    return !filterIsWhole || tiers.filter().mightContain(TablePage.shortHash(hash));
  }

  @Override
  public void makeRoom(long hash, long position) {
    MemoryPlan plan = tiers.plan();
    if (filtered >= plan.capacity()
        || context.dead().memoryBytes() > plan.deadBytes()
        || !filterIsWhole) {
      replan();
    }
    mergeWhileFull();
  }

  private void mergeWhileFull() {
    while (tiers.pending().isFull()) {
      file.merge(merger);
    }
  }

  private MemoryPlan plan(long capacity) {
    return MemoryPlan.of(
        budgetBytes,
        capacity,
        context.dead().memoryBytes(),
        context.log().layout(),
        file.bucketPages() > 1);
  }

  /**
   * Divides the memory anew for the keys that live now. This is how the filter grows, and how it
   * forgets removed keys.
   */
  private void replan() {
    MemoryPlan next = plan(MemoryPlan.capacityFor(budgetBytes, live));
    while (next.pendingEntries() != tiers.plan().pendingEntries()
        && tiers.pending().size() > PendingEntries.certainRoom(next.pendingEntries())) {
      file.merge(merger);
    }
    filterIsWhole = false;
    savedFilterRecords = UNSAVED;
    tiers.change(next);
    fillFilter();
  }

  private void fillFilter() {
    BloomFilter filter = tiers.filter();
    boolean keepPages = tiers.holdsWholeTable();
    forEachPage(
        reader -> {
          MemorySegment entries = reader.buffer().segment();
          for (long at = reader.firstEntry(), end = reader.entriesEnd();
              at < end;
              at += TablePage.ENTRY_BYTES) {
            if (!context.dead().contains(TablePage.position(entries, at))) {
              filter.add(TablePage.hash(entries, at));
            }
          }
          if (keepPages) {
            tiers.pages().put(reader.address(), reader.buffer(), reader.page());
          }
        });
    tiers.pending().forEach((hash, _) -> filter.add(hash));
    filtered = live;
    filterIsWhole = true;
  }

  private void forEachPage(Consumer<PageReader> visitor) {
    PageReader.forEachPage(file, buffer, visitor);
  }

  @Override
  public void add(long hash, long position) {
    tiers.filter().add(TablePage.shortHash(hash));
    tiers.pending().add(TablePage.shortHash(hash), position);
    filtered++;
    live++;
  }

  @Override
  public void forget(long hash, long position) {
    tiers.pending().remove(TablePage.shortHash(hash), position);
    live--;
  }

  @Override
  public boolean wantsCheckpoint(long tailRecords) {
    return filterLag + tailRecords >= checkpointRecords() || file.isWasteful();
  }

  /** Checkpoints grow with the index, so they come further apart. */
  private long checkpointRecords() {
    return Math.max(MIN_CHECKPOINT_RECORDS, live / 48);
  }

  @Override
  public void save(StateWriter checkpoint, long records) {
    if (!filterIsWhole) {
      replan();
    }
    // A checkpoint that only frees space leaves out the filter, which is most of its bytes.
    if (savedFilterRecords == UNSAVED || records - savedFilterRecords >= checkpointRecords()) {
      saveFilter(records);
    }
    filterLag = Math.max(0, records - savedFilterRecords);
    file.save(checkpoint);
    checkpoint.putLong(records);
    checkpoint.putLong(tiers.pending().size());
    tiers
        .pending()
        .forEach(
            (hash, position) -> {
              checkpoint.putLong(hash);
              checkpoint.putLong(position);
            });
  }

  private void saveFilter(long records) {
    StateWriter.write(
        context.disk(),
        context.path(FILTER_SUFFIX),
        FILTER,
        context.log().identity().generation(),
        out -> {
          out.putLong(records);
          out.putLong(tiers.plan().capacity());
          out.putLong(filtered);
          out.putLong(tiers.plan().filterBytes());
          out.put(tiers.filter().bits());
        });
    savedFilterRecords = records;
  }

  @Override
  public void finish(long records) {
    if (filterIsWhole
        && savedFilterRecords != UNSAVED
        && records - savedFilterRecords > records / 1024) {
      saveFilter(records);
    }
  }

  @Override
  public void saved() {
    file.saved();
  }

  @Override
  public void verify() {
    forEachPage(_ -> {});
  }

  @Override
  public String access() {
    return file.file().isDirect() ? "direct I/O" : "page cache";
  }

  @Override
  public long memoryBytes() {
    return buffer.segment().byteSize() + tiers.memoryBytes() + file.memoryBytes();
  }

  @Override
  public void close() {
    try (arena;
        tiers) {
      file.close();
    }
  }
}
