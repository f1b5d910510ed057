package dev.whorl.index.paged;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.log.Keys;
import dev.whorl.index.log.Log;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.lookup.Counts;
import dev.whorl.index.lookup.Finder;
import dev.whorl.index.lookup.Probe;

/** The stages of a lookup on a block device. */
final class PagedFinder implements Finder {
  /** Over 1,300 records: more chunks than a backup has between cutting and lookup. */
  private static final int LEAD_BLOCKS = 16;

  /** Hits in a row after which a run is taken to go on. */
  private static final int STEADY_STREAK = 8;

  private final PagedTable table;
  private final Workspaces workspaces;
  private final Tiers tiers;
  private final PageFile file;
  private final Counts counts;
  private final Log log;
  private final Keys keys;

  PagedFinder(PagedTable table, Workspaces workspaces, Tiers tiers, PageFile file, Counts counts) {
    this.table = table;
    this.workspaces = workspaces;
    this.tiers = tiers;
    this.file = file;
    this.counts = counts;
    this.log = table.log();
    this.keys = log.keys();
  }

  @Override
  public long get(byte[] key, int offset) {
    long hash = keys.hash(key, offset);
    if (!table.mightContain(hash)) {
      counts.add(Count.FILTER_REJECTIONS, 1);
      return FingerprintIndex.ABSENT;
    }
    Workspaces.Workspace space = workspaces.take();
    try {
      Probe probe = space.probe();
      if (inCacheShared(probe, hash, key, offset)) {
        return probe.value;
      }
      // Prefetching pays only for a caller whose keys have lately been coming from the cache.
      boolean prefetches = probe.streak > 0 || file.bucketPages() > 1;
      probe.streak = 0;
      counts.add(Count.DEVICE_LOOKUPS, 1);
      return onDevice(space, probe, hash, key, offset, prefetches)
          ? probe.value
          : FingerprintIndex.ABSENT;
    } finally {
      workspaces.give(space);
    }
  }

  @Override
  public void getAll(byte[] all, int from, int to, long[] values) {
    Workspaces.Workspace space = workspaces.take();
    try {
      Batch batch = space.batch();
      for (int next = from; next < to; ) {
        batch.begin(all, 1, false);
        for (; next < to && batch.size < Batch.CAPACITY; next++) {
          int offset = next * keys.bytes();
          long hash = keys.hash(all, offset);
          values[next] = FingerprintIndex.ABSENT;
          if (!table.mightContain(hash)) {
            counts.add(Count.FILTER_REJECTIONS, 1);
          } else if (inCacheShared(space.probe(), hash, all, offset)) {
            values[next] = space.probe().value;
          } else {
            batch.add(hash, offset, 0);
          }
        }
        space.resolver().resolve(batch);
        counts.add(Count.DEVICE_LOOKUPS, batch.size);
        for (int i = 0; i < batch.size; i++) {
          values[batch.offsets[i] / keys.bytes()] = batch.values[i];
        }
      }
    } finally {
      workspaces.give(space);
    }
  }

  private boolean inCacheShared(Probe probe, long hash, byte[] key, int offset) {
    long last = probe.position;
    synchronized (tiers) {
      if (!tiers.runs().find(probe, hash, key, offset)) {
        return false;
      }
    }
    probe.streak = probe.position == last + 1 ? 1 : 0;
    counts.add(Count.CACHE_HITS, 1);
    return true;
  }

  @Override
  public boolean hasFilter() {
    return true;
  }

  @Override
  public boolean isAt(Probe probe, long position, byte[] key, int offset) {
    long value = tiers.runs().valueAt(position, key, offset);
    return value >= 0 && probe.hit(position, value);
  }

  @Override
  public boolean mightContain(long hash) {
    return table.mightContain(hash);
  }

  @Override
  public boolean inCache(Probe probe, long hash, byte[] key, int offset) {
    return tiers.runs().find(probe, hash, key, offset);
  }

  /** The log's tail has no hints, but what was appended to it lately is still pending. */
  @Override
  public boolean isRecent(Probe probe, long hash, byte[] key, int offset) {
    long position =
        tiers
            .pending()
            .recent(
                TablePage.shortHash(hash), log.writtenBlocks() * log.layout().recordsPerBlock());
    return position >= 0 && isAt(probe, position, key, offset);
  }

  /** The window grows with the run, as a file system's read-ahead does. */
  @Override
  public boolean readAhead(Probe probe) {
    long block = log.layout().blockOf(probe.position + 1);
    if (tiers.runs().has(block)) {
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
    long last = block + Math.min(LEAD_BLOCKS, tiers.runs().capacity() / 8);
    for (long next = block + 1; next <= last; next++) {
      if (!tiers.runs().has(next)) {
        readFrom(next, probe, 2 * LEAD_BLOCKS);
        return;
      }
    }
  }

  private void readFrom(long block, Probe probe, int leastBlocks) {
    Resolver resolver = workspaces.exclusive().resolver();
    int least = Math.max(leastBlocks, resolver.windowBlocks());
    resolver.readAhead(
        block, Math.clamp(log.layout().blockOf(probe.streak), least, Integer.MAX_VALUE));
  }

  @Override
  public boolean inMemory(Probe probe, long hash, byte[] key, int offset) {
    return mightContain(hash)
        && (inCache(probe, hash, key, offset)
            || isRecent(probe, hash, key, offset)
            || isInOldTail(probe, key, offset));
  }

  /** The block that was unfinished at opening may have left the pending entries long ago. */
  private boolean isInOldTail(Probe probe, byte[] key, int offset) {
    int records = log.layout().recordsPerBlock();
    long first = log.writtenBlocks() * records;
    for (long position = first; position < first + records; position++) {
      if (isAt(probe, position, key, offset)) {
        return true;
      }
    }
    return false;
  }

  @Override
  public long noteAt(long position) {
    return tiers.runs().noteAt(position);
  }

  @Override
  public boolean onDevice(Probe probe, long hash, byte[] key, int offset) {
    return onDevice(workspaces.exclusive(), probe, hash, key, offset, true);
  }

  private static boolean onDevice(
      Workspaces.Workspace space,
      Probe probe,
      long hash,
      byte[] key,
      int offset,
      boolean prefetches) {
    Batch batch = space.batch();
    batch.begin(key, 1, prefetches);
    batch.add(hash, offset, 0);
    space.resolver().resolve(batch);
    probe.tableReads += batch.tableReads;
    probe.logReads += batch.logReads;
    return batch.positions[0] >= 0 && probe.hit(batch.positions[0], batch.values[0]);
  }

  @Override
  public void onDevice(Batch batch) {
    workspaces.exclusive().resolver().resolve(batch);
  }

  @Override
  public int bucketOf(long hash) {
    long address = file.locate(TablePage.shortHash(hash));
    return address == PageFile.NOWHERE ? 0 : Fences.pageOf(address) / bucketPages();
  }

  @Override
  public int buckets() {
    return file.pageCount() / bucketPages() + 1;
  }

  @Override
  public boolean hasLargeBuckets() {
    return file.bucketPages() > 1;
  }

  private int bucketPages() {
    return Math.min(file.bucketPages(), workspaces.bufferPages());
  }

  @Override
  public long layoutVersion() {
    return file.layoutVersion();
  }
}
