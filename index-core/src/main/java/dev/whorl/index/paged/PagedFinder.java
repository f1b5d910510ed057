package dev.whorl.index.paged;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.cache.RunCache;
import dev.whorl.index.filter.SplitFilter;
import dev.whorl.index.log.LogLayout;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.lookup.Counts;
import dev.whorl.index.lookup.EagerLookup;
import dev.whorl.index.lookup.Finder;
import dev.whorl.index.lookup.Probe;
import dev.whorl.index.memtable.Memtable;

/** The stages of a lookup on a block device, in one view. */
final class PagedFinder extends Finder {
  /** Over 1,300 records: more chunks than a backup has between cutting and lookup. */
  private static final int LEAD_BLOCKS = 16;

  /** Hits in a row after which a run is taken to go on. */
  private static final int STEADY_STREAK = 8;

  /** The number of parts in which the table is verified. */
  private static final int VERIFIED_PARTS = 256;

  final PagedTable table;
  final Run[] runs;
  final RunCache cache;

  private final SplitFilter filter;
  private final Counts counts;
  private final int buckets;

  PagedFinder(
      PagedTable table,
      Memtable oldest,
      Run[] runs,
      SplitFilter filter,
      RunCache cache,
      int buckets) {
    super(table.context.log(), oldest);
    this.table = table;
    this.runs = runs;
    this.filter = filter;
    this.cache = cache;
    this.counts = table.context.counts();
    this.buckets = buckets;
  }

  Memtable memtables() {
    return memtables;
  }

  @Override
  public void getAll(EagerLookup lookup, byte[] all, int from, int to, long[] values) {
    Batch batch = lookup.batch();
    Probe probe = batch.retry;
    for (int next = from; next < to; ) {
      batch.begin(all, 1, false);
      for (; next < to && batch.size < Batch.CAPACITY; next++) {
        int offset = next * keys.bytes();
        long hash = keys.hash(all, offset);
        values[next] = FingerprintIndex.ABSENT;
        if (!mightContain(hash)) {
          counts.add(Count.FILTER_REJECTIONS, 1);
        } else if (inCache(probe, hash, all, offset)) {
          counts.add(Count.CACHE_HITS, 1);
          values[next] = probe.value;
        } else {
          batch.add(hash, offset, 0);
        }
      }
      onDevice(batch);
      counts.add(Count.DEVICE_LOOKUPS, batch.size);
      for (int i = 0; i < batch.size; i++) {
        values[batch.offsets[i] / keys.bytes()] = batch.values[i];
      }
    }
  }

  @Override
  public boolean hasFilter() {
    return true;
  }

  @Override
  protected boolean tableMightContain(long hash) {
    return filter.mightContain(TablePage.shortHash(hash));
  }

  @Override
  public boolean isAt(Probe probe, long position, byte[] key, int offset) {
    return cache.isAt(probe, position, key, offset);
  }

  @Override
  public boolean inCache(Probe probe, long hash, byte[] key, int offset) {
    return cache.find(probe, hash, key, offset);
  }

  @Override
  public void expectRuns() {
    table.expectRuns();
  }

  /** The window grows with the run, as a file system's read-ahead does. */
  @Override
  public boolean readAhead(Probe probe) {
    long block = log.layout().blockOf(probe.position + 1);
    if (cache.has(block)) {
      return false;
    }
    readFrom(block, probe, 1);
    return true;
  }

  /** These are the reads of {@link #readAhead}, made earlier and no shorter. */
  @Override
  public void stayAhead(Probe probe) {
    long block = log.layout().blockOf(probe.position);
    if (probe.streak < STEADY_STREAK || block == probe.leadFrom) {
      return;
    }
    probe.leadFrom = block;
    long last = block + Math.min(LEAD_BLOCKS, cache.capacity() / 8);
    for (long next = block + 1; next <= last; next++) {
      if (!cache.has(next)) {
        readFrom(next, probe, 2 * LEAD_BLOCKS);
        return;
      }
    }
  }

  private void readFrom(long block, Probe probe, int leastBlocks) {
    try (Resolver resolver = table.workspaces.take(true)) {
      resolver.readAhead(cache, block, Math.max(leastBlocks, log.layout().blockOf(probe.streak)));
    }
  }

  @Override
  public boolean inMemory(Probe probe, long hash, byte[] key, int offset) {
    return mightContain(hash)
        && (inCache(probe, hash, key, offset)
            || isRecent(probe, hash, key, offset)
            || isInOldTail(probe, key, offset));
  }

  /** The tail has no hints, and its records may have left the memtables. */
  private boolean isInOldTail(Probe probe, byte[] key, int offset) {
    int records = log.layout().recordsPerBlock();
    long end = Math.min(log.count(), memtables.start());
    for (long first = log.tail().writtenBlocks() * records; first < end; first += records) {
      if (cache.search(probe, first, Math.min(end, first + records), key, offset)
          == RunCache.Result.FOUND) {
        return true;
      }
    }
    return false;
  }

  @Override
  public boolean peekPayload(long position, byte[] into) {
    return cache.copyPayload(position, into);
  }

  @Override
  public void readPayload(long position, byte[] into) {
    if (into.length == 0 || peekPayload(position, into)) {
      return;
    }
    long block = log.layout().blockOf(position);
    try (Resolver resolver = table.workspaces.take(false)) {
      counts.add(Count.DEVICE_READS, 1);
      log.file().read(LogLayout.FIRST_BLOCK_PAGE + block, resolver.buffer(), 1);
      if (!log.isSound(block, resolver.buffer(), 0)) {
        throw log.damage(block);
      }
      log.layout().copyPayload(resolver.buffer().segment(), log.layout().offsetOf(position), into);
    }
  }

  @Override
  protected boolean search(Probe probe, long hash, byte[] key, int offset) {
    boolean prefetches = probe.prefetches || table.logSeeks;
    try (Resolver resolver = table.workspaces.take(prefetches)) {
      Batch batch = resolver.single();
      batch.begin(key, 1, prefetches);
      batch.add(hash, offset, 0);
      resolver.resolve(this, batch);
      probe.tableReads += batch.tableReads;
      probe.logReads += batch.logReads;
      return batch.positions[0] >= 0 && probe.hit(batch.positions[0], batch.values[0]);
    }
  }

  @Override
  protected void search(Batch batch) {
    if (batch.size > 0) {
      try (Resolver resolver = table.workspaces.take(true)) {
        resolver.resolve(this, batch);
      }
    }
  }

  @Override
  public long verify(long part) {
    long width = TablePage.HASH_LIMIT / VERIFIED_PARTS;
    try (Resolver resolver = table.workspaces.take(true)) {
      for (Run run : runs) {
        // Each page belongs to the part that has its fence.
        for (int index = Math.max(0, run.indexOf(part * width));
            index <= run.indexOf((part + 1) * width - 1);
            index++) {
          Segment segment = run.segments.get(index);
          int end = segment.pageOf((part + 1) * width - 1) + 1;
          for (int page = segment.pageOf(part * width - 1) + 1; page < end; ) {
            page += segment.read(page, end, resolver.buffer());
          }
        }
      }
    }
    return part + 1 == VERIFIED_PARTS ? -1 : part + 1;
  }

  @Override
  public boolean hasFastTable() {
    return table.context.devices().hasFastTable();
  }

  @Override
  public int buckets() {
    return buckets;
  }

  @Override
  public boolean hasLargeBuckets() {
    return table.bucketPages > 1;
  }
}
