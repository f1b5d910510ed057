package dev.whorl.pmindex;

import dev.whorl.device.StorageException;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.store.MappedTable;
import dev.whorl.index.store.TableContext;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/**
 * A hash table that is changed in place and survives a crash there: shards of 8-byte slots in
 * cache-line buckets, which split one at a time. A key is looked for in its shard's filter, then in
 * the shard, and then among the few entries that have no slot yet.
 */
final class PmTable implements MappedTable {
  private static final long CHECKPOINT_RECORDS = 1 << 19;

  private final MappedRecords records;
  private final ShardDirectory shards = new ShardDirectory();
  private final DeferredEntries deferred = new DeferredEntries();
  private final ShardFile file;
  private final ShardFilters filters;
  private final SlotWriter writer;

  /** Keeps the compiler from dropping loads that only bring a line in. */
  @SuppressWarnings("unused")
  private long sink;

  PmTable(TableContext context, @Nullable StateReader checkpoint) {
    records = new MappedRecords(context);
    long checkpointed = 0;
    if (checkpoint == null) {
      file = ShardFile.create(context);
      shards.assign(0, 0, 1, 0);
    } else {
      checkpointed = checkpoint.getLong(Slots.MAX_POSITION);
      long id = checkpoint.getLong();
      shards.load(checkpoint, ShardFile.extentsIn(context));
      file = ShardFile.open(context, id, checkpointed, shards.extentLimit());
    }
    filters = new ShardFilters(context.memoryBytes() / 2);
    writer = new SlotWriter(file, shards, filters, records);
    writer.keepBelow(checkpointed);
  }

  @Override
  public long get(long hash, byte[] key, int offset) {
    int extent = shards.extentOf(hash);
    MemorySegment filter = filters.of(extent);
    if (filter != null && !ShardFilters.mightContain(filter, hash)) {
      return -1;
    }
    long match = Slots.scan(file.segment(extent), ShardFile.base(extent) + Slots.home(hash), hash);
    long value =
        match == 0 || match == Slots.NO_MATCH
            ? -1
            : records.valueIfHolds(Slots.position(match), key, offset);
    if (value >= 0) {
      return value;
    }
    long position =
        match == Slots.NO_MATCH
            ? findDeferred(hash, key, offset)
            : findSlotBySlot(hash, key, offset);
    if (position >= 0) {
      return records.value(position);
    }
    return filter == null && filters.hasRoom() ? ABSENT_UNFILTERED : -1;
  }

  @Override
  public void buildFilter(long hash) {
    filters.build(file, shards.extentOf(hash), deferred);
  }

  @Override
  public long find(long hash, byte[] key, int offset) {
    if (isFilteredOut(hash)) {
      return -1;
    }
    long position = findSlotBySlot(hash, key, offset);
    if (position < 0 && filters.hasRoom() && filters.of(shards.extentOf(hash)) == null) {
      buildFilter(hash);
    }
    return position;
  }

  private boolean isFilteredOut(long hash) {
    MemorySegment filter = filters.of(shards.extentOf(hash));
    return filter != null && !ShardFilters.mightContain(filter, hash);
  }

  private long findSlotBySlot(long hash, byte[] key, int offset) {
    int extent = shards.extentOf(hash);
    MemorySegment segment = file.segment(extent);
    long base = ShardFile.base(extent);
    int home = Slots.home(hash);
    int at = home;
    do {
      long slot = segment.get(Slots.LAYOUT, base + at);
      if (slot == Slots.EMPTY) {
        break;
      }
      if (Slots.hasTagOf(file.intact(slot), hash)
          && records.holds(Slots.position(slot), key, offset)) {
        return Slots.position(slot);
      }
      at = Slots.next(at);
    } while (at != home);
    return findDeferred(hash, key, offset);
  }

  private long findDeferred(long hash, byte[] key, int offset) {
    for (int i = deferred.indexOf(hash, 0); i >= 0; i = deferred.indexOf(hash, i + 1)) {
      if (records.holds(deferred.positions[i], key, offset)) {
        return deferred.positions[i];
      }
    }
    return -1;
  }

  @Override
  public boolean mightContain(long hash) {
    return !isFilteredOut(hash) && (firstCandidate(hash) >= 0 || deferred.indexOf(hash, 0) >= 0);
  }

  private long firstCandidate(long hash) {
    int extent = shards.extentOf(hash);
    MemorySegment segment = file.segment(extent);
    long base = ShardFile.base(extent);
    int home = Slots.home(hash);
    int at = home;
    do {
      long slot = segment.get(Slots.LAYOUT, base + at);
      if (slot == Slots.EMPTY) {
        break;
      }
      if (Slots.hasTagOf(file.intact(slot), hash) && records.isLive(Slots.position(slot))) {
        return Slots.position(slot);
      }
      at = Slots.next(at);
    } while (at != home);
    return -1;
  }

  @Override
  public void prefetch(long[] hashes, int from, int to) {
    long sum = touchBuckets(hashes, from, to);
    for (int i = from; i < to; i++) {
      int extent = shards.extentOf(hashes[i]);
      long position =
          Slots.position(
              Slots.scan(
                  file.segment(extent), ShardFile.base(extent) + Slots.home(hashes[i]), hashes[i]));
      if (records.isLive(position)) {
        sum += records.touch(position);
      }
    }
    if (sum == 1) {
      sink = sum;
    }
  }

  private long touchBuckets(long[] hashes, int from, int to) {
    long sum = 0;
    for (int i = from; i < to; i++) {
      sum += file.get(shards.extentOf(hashes[i]), Slots.home(hashes[i]));
    }
    return sum;
  }

  @Override
  public boolean holds(long position, byte[] key, int offset) {
    return records.holds(position, key, offset);
  }

  @Override
  public long value(long position) {
    return records.value(position);
  }

  @Override
  public void makeRoom(long hash, long position) {
    if (position >= Slots.MAX_POSITION) {
      throw new StorageException(
          file.path() + " is full: the pm store holds " + Slots.MAX_POSITION + " records");
    }
    if (deferred.isFull()) {
      storeDeferred();
    }
  }

  private void storeDeferred() {
    sink = touchBuckets(deferred.hashes, deferred.first, deferred.end);
    for (; deferred.first < deferred.end; deferred.first++) {
      writer.store(deferred.hashes[deferred.first], deferred.positions[deferred.first]);
    }
    deferred.clear();
  }

  @Override
  public void add(long hash, long position) {
    deferred.add(hash, position);
    filters.add(shards.extentOf(hash), hash);
  }

  @Override
  public boolean wantsCheckpoint(long tailRecords) {
    return tailRecords >= CHECKPOINT_RECORDS || shards.isWasteful();
  }

  @Override
  public void save(StateWriter checkpoint, long count) {
    storeDeferred();
    writer.keepBelow(count);
    file.persist(count);
    checkpoint.putLong(count);
    checkpoint.putLong(file.id());
    shards.save(checkpoint);
  }

  @Override
  public void saved() {
    shards.freeRetired();
  }

  @Override
  public void verify() {
    for (int extent : shards.liveExtents()) {
      for (int at = 0; at < Slots.SHARD_BYTES; at += Long.BYTES) {
        file.intact(file.get(extent, at));
      }
    }
  }

  @Override
  public String access() {
    return records.isDax() ? "MAP_SYNC" : "msync";
  }

  @Override
  public long memoryBytes() {
    return shards.memoryBytes()
        + records.memoryBytes()
        + filters.memoryBytes()
        + writer.memoryBytes();
  }

  @Override
  public void close() {
    try (filters) {
      file.close();
    }
  }
}
