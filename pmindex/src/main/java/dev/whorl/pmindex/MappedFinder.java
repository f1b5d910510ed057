package dev.whorl.pmindex;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.lookup.Counts;
import dev.whorl.index.lookup.EagerLookup;
import dev.whorl.index.lookup.Finder;
import dev.whorl.index.lookup.Probe;
import dev.whorl.index.memtable.Memtable;
import dev.whorl.index.store.TableContext;

/** Finds keys in a mapped table. The log is as near as a cache would be, so it is its own. */
abstract class MappedFinder extends Finder {
  /** As many lookups as a processor keeps in flight and then holds in its first cache. */
  static final int GROUP = 32;

  /**
   * Lookups gain nothing by sharing a bucket here, so for lazy lookup any division of the hashes
   * will do.
   */
  private static final int BUCKETS = 1024;

  final MappedRecords records;
  final Counts counts;

  MappedFinder(TableContext context, MappedRecords records, Memtable oldest) {
    super(context.log(), oldest);
    this.records = records;
    this.counts = context.counts();
  }

  /** Finds a key in the table alone. */
  abstract boolean inTable(Probe probe, long hash, byte[] key, int offset);

  /**
   * Brings what {@link #inTable} will read for these hashes into the processor's caches, with the
   * misses overlapping.
   */
  void prefetch(long[] hashes, int from, int to, long[] scratch) {}

  @Override
  public long get(EagerLookup lookup, byte[] key) {
    lookup.countDeviceLookup();
    return valueOf(lookup.probe, keys.hash(key, 0), key, 0);
  }

  final long valueOf(Probe probe, long hash, byte[] key, int offset) {
    return onDevice(probe, hash, key, offset) ? probe.value : FingerprintIndex.ABSENT;
  }

  @Override
  public void getAll(EagerLookup lookup, byte[] all, int from, int to, long[] values) {
    Batch scratch = lookup.batch();
    for (int first = from; first < to; first += GROUP) {
      int end = Math.min(to, first + GROUP);
      for (int i = first; i < end; i++) {
        values[i] = keys.hash(all, i * keys.bytes());
      }
      getGroup(scratch, all, first, end, values);
    }
    counts.add(Count.DEVICE_LOOKUPS, to - from);
  }

  /** Replaces some hashes with the values of their keys. */
  void getGroup(Batch scratch, byte[] all, int from, int to, long[] values) {
    prefetch(values, from, to, scratch.scratch);
    for (int i = from; i < to; i++) {
      values[i] = valueOf(scratch.retry, values[i], all, i * keys.bytes());
    }
  }

  @Override
  public final boolean hasFilter() {
    return false;
  }

  @Override
  public final boolean isAt(Probe probe, long position, byte[] key, int offset) {
    if (!(position < log.count()
        && records.isSound(position)
        && holds(probe, position, key, offset))) {
      return false;
    }
    MappedFaults.raise();
    return true;
  }

  final boolean holds(Probe probe, long position, byte[] key, int offset) {
    long value = records.valueIfHolds(position, key, offset);
    return value >= 0 && probe.hit(position, value);
  }

  @Override
  public final boolean inMemory(Probe probe, long hash, byte[] key, int offset) {
    return search(probe, hash, key, offset);
  }

  @Override
  public final boolean peekPayload(long position, byte[] into) {
    records.copyPayload(position, into);
    MappedFaults.raise();
    return true;
  }

  @Override
  protected final boolean search(Probe probe, long hash, byte[] key, int offset) {
    boolean found = inTable(probe, hash, key, offset);
    for (long position = Long.MAX_VALUE;
        !found && (position = memtables.newest(hash, position)) >= 0; ) {
      found = holds(probe, position, key, offset);
    }
    MappedFaults.raise();
    return found;
  }

  @Override
  protected final void search(Batch batch) {
    for (int i = 0; i < batch.size; i++) {
      if (i % GROUP == 0) {
        prefetch(batch.hashes, i, Math.min(batch.size, i + GROUP), batch.scratch);
      }
      if (search(batch.retry, batch.hashes[i], batch.keys, batch.offsets[i])) {
        batch.found(i, batch.retry.position, batch.retry.value);
      }
    }
  }

  @Override
  public final int buckets() {
    return BUCKETS;
  }
}
