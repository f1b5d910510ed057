package dev.whorl.index.paged;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.io.Pages;
import dev.whorl.index.cache.RunCache;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.log.FullDisk;
import dev.whorl.index.lookup.Finder;
import dev.whorl.index.memtable.Memtable;
import dev.whorl.index.store.Table;
import dev.whorl.index.store.TableContext;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A table on a block device: sorted runs in levels, with a filter, digests and a cache of the log
 * in DRAM. This class orders their steps and divides their memory.
 */
final class PagedTable implements Table {
  private static final long CHECKPOINT_RECORDS = 1 << 19;
  private static final int CHECKPOINT_MEMTABLES = 8;
  private static final int MAX_BACKLOG = 32;

  /** So many steps at closing leave a small table in one run, and delay a large one little. */
  private static final int CLOSING_MERGE_STEPS = 16;

  /** Those steps finish a merge of so many pages. */
  private static final long SMALL_MERGE_PAGES = 4096;

  /** A step of a larger merge is earned at closing by so many records added since opening. */
  private static final long RECORDS_PER_CLOSING_STEP = 4096;

  final TableContext context;
  final Digests digests;
  final Workspaces workspaces;
  final int bucketPages;

  /** Whether a read of the log is mostly a seek, so that a block's neighbours come almost free. */
  final boolean logSeeks;

  private final PagedStore store;
  private final long budgetBytes;
  private final RunSet runs;
  private final Buffers buffers;
  private final Merger merger;
  private final FilterUpkeep filter;
  private volatile MemoryPlan plan;
  private volatile RunCache cache;
  private volatile boolean streaming;
  private @Nullable Memtable unabsorbed;
  private long absorbed;
  private long absorbedAtOpening;
  private int buckets = 1;
  private int turn;

  /** Set while this is the table of a compaction. */
  private volatile @Nullable PagedTable predecessor;

  private volatile @Nullable PagedTable successor;

  private PagedTable(PagedStore store, TableContext context) {
    this.store = store;
    this.context = context;
    digests = new Digests(context);
    workspaces = new Workspaces(store, context);
    bucketPages = Math.min(store.tableBucketPages(context.devices()), workspaces.largestPages());
    logSeeks = store.bucketPages(context.devices().log()) > 1;
    budgetBytes =
        context.memoryBytes()
            - (long) (workspaces.sharePages() + Buffers.maxPages(context)) * Pages.BYTES;
    runs = new RunSet(context, store.frame());
    buffers = new Buffers(context);
    merger = new Merger(context, runs, digests, buffers);
    filter = new FilterUpkeep(context, runs, buffers);
    plan = planFor(MemoryPlan.capacityFor(budgetBytes, 0));
    cache = new RunCache(context.log(), context.dead(), MemoryPlan.MIN_FRAMES);
  }

  static PagedTable open(PagedStore store, TableContext context, @Nullable StateReader checkpoint) {
    PagedTable table = new PagedTable(store, context);
    try {
      if (checkpoint == null) {
        table.filter.startEmpty(
            table.planFor(MemoryPlan.capacityFor(table.budgetBytes, context.log().count())));
      } else {
        table.load(checkpoint);
      }
      table.startServing();
      return table;
    } catch (RuntimeException | Error e) {
      table.close();
      throw e;
    }
  }

  private void load(StateReader checkpoint) {
    if (checkpoint.version() == 1) {
      runs.loadVersion1(checkpoint, store.readVersion1(checkpoint));
    } else {
      runs.load(checkpoint);
    }
    absorbed = checkpoint.getLong(context.log().count());
    absorbedAtOpening = absorbed;
    filter.load(absorbed, MemoryPlan.maxFilterBytes(budgetBytes));
    if (checkpoint.version() == 1) {
      unabsorbed = Version1Entries.load(checkpoint, absorbed, context.dead());
    }
    runs.loaded();
  }

  private void startServing() {
    long saved = filter.split().below().capacity();
    long wanted = MemoryPlan.capacityFor(budgetBytes, context.liveEntries());
    changePlan(context.liveEntries() < saved && saved <= wanted ? saved : wanted);
    context.log().tail().listen(this::keepWritten);
  }

  /**
   * A stream soon meets what it has just added. Scattered lookups gain nothing by that, unless the
   * whole log fits.
   */
  private void keepWritten(long block, MemorySegment blocks, long offset) {
    RunCache current = cache;
    if (streaming || block < current.capacity()) {
      current.put(block, blocks, offset, true);
    }
  }

  private MemoryPlan planFor(long capacity) {
    return MemoryPlan.of(budgetBytes, capacity, streaming, context.log().layout());
  }

  private void changePlan(long capacity) {
    MemoryPlan next =
        planFor(capacity).within(budgetBytes - unplannedBytes(), context.log().layout());
    RunCache old = cache;
    // A new cache starts nearly empty, which a small gain is not worth.
    if (next.cacheFrames() < old.capacity() || next.cacheFrames() > old.capacity() * 5L / 4) {
      RunCache fresh = new RunCache(context.log(), context.dead(), next.cacheFrames());
      fresh.inherit(old);
      cache = fresh;
      context.background().retire(old::close);
    }
    plan = next;
    fitDigests();
  }

  private void fitDigests() {
    long taken = plan.plannedBytes(context.log().layout()) + unplannedBytes();
    var _ = digests.fit(runs.all(), predecessor == null ? budgetBytes - taken : 0);
  }

  /**
   * The fences and the dead records, and what a compaction needs for its log, buffers, memtables
   * and smallest cache.
   */
  private long unplannedBytes() {
    long own = runs.memoryBytes() + context.dead().memoryBytes();
    return successor == null
        ? own
        : 2 * own
            + context.log().memoryBytes()
            + (Buffers.maxPages(context) + 2L * MemoryPlan.MIN_FRAMES) * Pages.BYTES
            + (long) plan.memtableEntries() * Memtable.BYTES_PER_ENTRY;
  }

  /** Has the cache sized for callers that follow the log's order. Any thread may call this. */
  void expectRuns() {
    if (!streaming) {
      streaming = true;
      context.background().wake();
    }
  }

  @Override
  public Finder finder(Memtable oldest) {
    // Waiting fingerprints are regrouped when this changes. A bucket is a little less than a read
    // takes in.
    long largest = runs.pages() * 8 / 7 / bucketPages + 1;
    if (largest > buckets || largest < buckets * 3L / 4) {
      buckets = (int) Math.min(largest + largest / 8, Integer.MAX_VALUE);
    }
    return new PagedFinder(
        this, oldest, runs.runs().toArray(Run[]::new), filter.split(), cache, buckets);
  }

  @Override
  public int memtableEntries() {
    return predecessor == null ? plan.memtableEntries() : Math.max(256, plan.memtableEntries() / 2);
  }

  @Override
  public @Nullable Memtable takeUnabsorbed() {
    Memtable entries = unabsorbed;
    unabsorbed = null;
    return entries;
  }

  @Override
  public boolean absorb(Memtable frozen) {
    try {
      boolean done = filter.feed(onHash -> merger.flush(frozen, onHash));
      absorbed = done ? frozen.end() : absorbed;
      return done;
    } finally {
      tidy();
    }
  }

  private void tidy() {
    fitDigests();
    runs.dropUnusedFiles();
  }

  /**
   * The kinds of work take turns, so that one that is put off by a full disk does not hold up the
   * others.
   */
  @Override
  public boolean maintain(boolean idle) {
    if (predecessor != null) {
      return filter.grow() || merge(true);
    }
    if (plan.streaming() != streaming) {
      changePlan(plan.capacity());
      return true;
    }
    if (context.readOnly()) {
      return loadDigest(idle);
    }
    DiskFullException full = null;
    for (int tries = 0; tries < 3; tries++) {
      turn = (turn + 1) % 3;
      try {
        boolean worked =
            switch (turn) {
              case 0 -> merge(!idle && digests.allFit());
              case 1 -> maintainFilter();
              default -> loadDigest(idle);
            };
        if (worked) {
          return true;
        }
      } catch (DiskFullException e) {
        full = e;
      }
    }
    if (full != null) {
      throw full;
    }
    return false;
  }

  private boolean merge(boolean patient) {
    Levels.Merge merge = Levels.next(runs.runs(), memtableEntries(), patient);
    if (merge == null) {
      return false;
    }
    if (!merge.begun()) {
      long pages = inputPages(merge);
      FullDisk.require(context.disk(), context.path(""), (pages + pages / 8) * Pages.BYTES);
    }
    try {
      merger.advance(merge);
    } finally {
      tidy();
    }
    return true;
  }

  private long inputPages(Levels.Merge merge) {
    return runs.runs().subList(merge.first(), merge.end()).stream().mapToLong(Run::pages).sum();
  }

  private boolean loadDigest(boolean idle) {
    boolean loaded = digests.load(runs.all(), idle, buffers::whole);
    if (loaded) {
      fitDigests();
    }
    return loaded;
  }

  private boolean maintainFilter() {
    // A compaction's table may have keys that this one's runs still lack, and a new filter would
    // lose them.
    if (successor == null && filter.isUnfit(plan)) {
      changePlan(MemoryPlan.capacityFor(budgetBytes, context.liveEntries()));
      filter.beginGrowth(plan);
    }
    return filter.grow() || filter.save(absorbed, 2 * checkpointRecords());
  }

  @Override
  public int backlog() {
    return Math.min(
        MAX_BACKLOG, 4 * Levels.excess(runs.runs(), memtableEntries(), digests.allFit()));
  }

  /**
   * Replay takes longer through small memtables. Checkpoints grow with the index, so they then come
   * further apart.
   */
  private long checkpointRecords() {
    return Math.max(
        Math.min(CHECKPOINT_RECORDS, (long) CHECKPOINT_MEMTABLES * plan.memtableEntries()),
        context.liveEntries() / 96);
  }

  @Override
  public boolean wantsCheckpoint(long records) {
    // On a disk a checkpoint costs several seeks, which a small file is not worth.
    return predecessor == null
        && (records >= checkpointRecords() || runs.isWasteful(16 * Math.max(8, bucketPages)));
  }

  @Override
  public boolean hasUnsavedWork() {
    return runs.hasChanged();
  }

  @Override
  public boolean prepareSave() {
    return !filter.hasFile() && filter.save(absorbed, 0);
  }

  @Override
  public void save(StateWriter checkpoint, long records) {
    runs.save(checkpoint);
    checkpoint.putLong(records);
  }

  @Override
  public void saved() {
    runs.saved();
  }

  @Override
  public void finish() {
    boolean saving = true;
    while (saving) {
      saving = filter.save(absorbed, absorbed / 1024);
    }
    long earned = (absorbed - absorbedAtOpening) / RECORDS_PER_CLOSING_STEP;
    for (int steps = 0; steps < CLOSING_MERGE_STEPS; steps++) {
      Levels.Merge next = Levels.next(runs.runs(), memtableEntries(), false);
      if (next == null || (steps >= earned && inputPages(next) > SMALL_MERGE_PAGES)) {
        return;
      }
      var _ = merge(false);
    }
  }

  @Override
  public Table successor(TableContext next) {
    PagedTable table = new PagedTable(store, next);
    table.filter.borrow(filter);
    table.predecessor = this;
    table.plan = plan;
    successor = table;
    changePlan(plan.capacity());
    return table;
  }

  @Override
  public void takeOver() {
    streaming = Objects.requireNonNull(predecessor).streaming;
    filter.takeOver();
    predecessor = null;
    startServing();
  }

  @Override
  public void standDown() {
    PagedTable owner = Objects.requireNonNull(predecessor);
    owner.successor = null;
    owner.changePlan(owner.plan.capacity());
  }

  @Override
  public String access() {
    return context.log().file().file().isDirect() ? "direct I/O" : "page cache";
  }

  @Override
  public long memoryBytes() {
    return filter.memoryBytes()
        + runs.memoryBytes()
        + digests.memoryBytes()
        + cache.memoryBytes()
        + buffers.memoryBytes()
        + workspaces.memoryBytes();
  }

  @Override
  public void close() {
    try (runs;
        buffers;
        workspaces;
        filter) {
      cache.close();
      if (unabsorbed != null) {
        unabsorbed.close();
      }
    }
  }
}
