package dev.whorl.index.lookup;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.log.Keys;
import dev.whorl.index.store.MappedTable;

/** Finds keys in a mapped table: the log is its own cache, and the table's tags are its filter. */
public final class MappedFinder implements Finder {
  /** As many lookups as a processor keeps in flight and then holds in its first cache. */
  private static final int GROUP = 32;

  /**
   * Lookups gain nothing by sharing a bucket here, so for lazy lookup any division of the hashes
   * will do.
   */
  private static final int BUCKETS = 1024;

  private final MappedTable table;
  private final Keys keys;
  private final Counts counts;

  public MappedFinder(MappedTable table, Keys keys, Counts counts) {
    this.table = table;
    this.keys = keys;
    this.counts = counts;
  }

  /**
   * The result of {@link MappedTable#get}, for a caller without the lock. It counts nothing,
   * because it may be repeated.
   */
  public long peek(byte[] key) {
    return table.get(keys.hash(key, 0), key, 0);
  }

  @Override
  public long get(byte[] key, int offset) {
    long hash = keys.hash(key, offset);
    long value = table.get(hash, key, offset);
    if (value == MappedTable.ABSENT_UNFILTERED) {
      table.buildFilter(hash);
      return FingerprintIndex.ABSENT;
    }
    return value;
  }

  @Override
  public void getAll(byte[] all, int from, int to, long[] values) {
    for (int first = from; first < to; first += GROUP) {
      int end = Math.min(to, first + GROUP);
      for (int i = first; i < end; i++) {
        values[i] = keys.hash(all, i * keys.bytes());
      }
      table.prefetch(values, first, end);
      for (int i = first; i < end; i++) {
        values[i] =
            Math.max(
                FingerprintIndex.ABSENT, table.getPrefetched(values[i], all, i * keys.bytes()));
      }
    }
  }

  @Override
  public void count(int lookups) {
    counts.add(Count.DEVICE_LOOKUPS, lookups);
  }

  @Override
  public boolean hasFilter() {
    return false;
  }

  @Override
  public boolean mightContain(long hash) {
    return table.mightContain(hash);
  }

  @Override
  public boolean isAt(Probe probe, long position, byte[] key, int offset) {
    long value = table.valueIfHolds(position, key, offset);
    return value >= 0 && probe.hit(position, value);
  }

  @Override
  public boolean inMemory(Probe probe, long hash, byte[] key, int offset) {
    return onDevice(probe, hash, key, offset);
  }

  @Override
  public long noteAt(long position) {
    return table.note(position);
  }

  @Override
  public boolean onDevice(Probe probe, long hash, byte[] key, int offset) {
    long position = table.find(hash, key, offset);
    return position >= 0 && probe.hit(position, table.value(position));
  }

  @Override
  public void onDevice(Batch batch) {
    table.prefetch(batch.hashes, 0, batch.size);
    for (int i = 0; i < batch.size; i++) {
      long position = table.find(batch.hashes[i], batch.keys, batch.offsets[i]);
      if (position >= 0) {
        batch.found(i, position, table.value(position));
      }
    }
  }

  @Override
  public int bucketOf(long hash) {
    return (int) Math.unsignedMultiplyHigh(hash, BUCKETS);
  }

  @Override
  public int buckets() {
    return BUCKETS;
  }
}
