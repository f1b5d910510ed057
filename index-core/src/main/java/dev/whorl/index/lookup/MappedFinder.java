package dev.whorl.index.lookup;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.log.Keys;
import dev.whorl.index.store.MappedTable;

/** Finds keys in a mapped table: the next records of the log first, and then the table. */
public final class MappedFinder implements Finder {
  /** As many lookups as a processor keeps in flight and then holds in its first cache. */
  private static final int GROUP = 32;

  private final MappedTable table;
  private final Keys keys;
  private final Counts counts;

  public MappedFinder(MappedTable table, Keys keys, Counts counts) {
    this.table = table;
    this.keys = keys;
    this.counts = counts;
  }

  /** It counts nothing, because a call without the lock may be repeated. */
  @Override
  public long get(byte[] key, int offset) {
    return valueOf(keys.hash(key, offset), key, offset);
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
        values[i] = valueOf(values[i], all, i * keys.bytes());
      }
    }
  }

  @Override
  public void count(int lookups) {
    counts.add(Count.DEVICE_LOOKUPS, lookups);
  }

  private long valueOf(long hash, byte[] key, int offset) {
    long position = table.find(hash, key, offset);
    return position < 0 ? FingerprintIndex.ABSENT : table.value(position);
  }

  @Override
  public boolean find(Probe probe, long hash, byte[] key, int offset) {
    long next = probe.position + 1;
    if (table.holds(next, key, offset)) {
      counts.add(Count.CACHE_HITS, 1);
      return probe.hit(next, table.value(next));
    }
    counts.add(Count.DEVICE_LOOKUPS, 1);
    long position = table.find(hash, key, offset);
    return position >= 0 && probe.hit(position, table.value(position));
  }
}
