package dev.whorl.pmindex;

import dev.whorl.device.StorageException;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.store.MappedTable;
import dev.whorl.index.store.TableContext;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A hash table that is changed in place and survives a crash there: shards of 8-byte slots in
 * cache-line buckets, which split one at a time. A key is looked for in its shard's filter, then in
 * the shard, and then among the few entries that have no slot yet.
 */
final class PmTable implements MappedTable {
  private static final long CHECKPOINT_RECORDS = 1 << 19;

  private static final ThreadLocal<long[]> SCRATCH =
      ThreadLocal.withInitial(() -> new long[DeferredEntries.CAPACITY]);

  private final MappedRecords records;
  private final ShardDirectory shards = new ShardDirectory();
  private final DeferredEntries deferred = new DeferredEntries();
  private final ShardFile file;
  private final ShardFilters filters;
  private final SlotWriter writer;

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
    return isFilteredOut(hash) ? -1 : getPrefetched(hash, key, offset);
  }

  @Override
  public long getPrefetched(long hash, byte[] key, int offset) {
    long value = records.valueIfHolds(guess(hash), key, offset);
    if (value >= 0) {
      return value;
    }
    long position = search(hash, key, offset);
    if (position >= 0) {
      return records.value(position);
    }
    return lacksFilter(hash) ? ABSENT_UNFILTERED : -1;
  }

  private long guess(long hash) {
    return Slots.guess(file.shard(shards.extentOf(hash)), hash);
  }

  private boolean lacksFilter(long hash) {
    return filters.hasRoom() && filters.of(shards.extentOf(hash)) == null;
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
    long position = search(hash, key, offset);
    if (position < 0 && lacksFilter(hash)) {
      buildFilter(hash);
    }
    return position;
  }

  private boolean isFilteredOut(long hash) {
    MemorySegment filter = filters.of(shards.extentOf(hash));
    return filter != null && !ShardFilters.mightContain(filter, hash);
  }

  /**
   * The live position of a key, or with null of any key with the hash's tag; or -1. Every slot on
   * the way is checked.
   */
  private long search(long hash, byte @Nullable [] key, int offset) {
    ByteBuffer shard = file.shard(shards.extentOf(hash));
    int home = Slots.home(hash);
    int at = home;
    do {
      long slot = shard.getLong(at);
      if (slot == Slots.EMPTY) {
        break;
      }
      if (Slots.hasTagOf(file.intact(slot), hash) && matches(Slots.position(slot), key, offset)) {
        return Slots.position(slot);
      }
      at = Slots.next(at);
    } while (at != home);
    for (int i = deferred.indexOf(hash, 0); i >= 0; i = deferred.indexOf(hash, i + 1)) {
      if (matches(deferred.positions[i], key, offset)) {
        return deferred.positions[i];
      }
    }
    return -1;
  }

  private boolean matches(long position, byte @Nullable [] key, int offset) {
    return key == null ? records.isLive(position) : records.holds(position, key, offset);
  }

  @Override
  public boolean mightContain(long hash) {
    return !isFilteredOut(hash) && search(hash, null, 0) >= 0;
  }

  @Override
  public void prefetch(long[] hashes, int from, int to) {
    long[] scratch = SCRATCH.get();
    for (int first = from; first < to; first += scratch.length) {
      int count = Math.min(scratch.length, to - first);
      file.touch(shards, hashes, first, first + count, scratch);
      for (int i = 0; i < count; i++) {
        scratch[i] = guess(hashes[first + i]);
      }
      records.touch(scratch, count);
    }
  }

  @Override
  public long valueIfHolds(long position, byte[] key, int offset) {
    return records.valueIfHolds(position, key, offset);
  }

  @Override
  public long value(long position) {
    return records.value(position);
  }

  @Override
  public long note(long position) {
    return records.note(position);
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
    file.touch(shards, deferred.hashes, deferred.first, deferred.end, SCRATCH.get());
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
        file.intact(file.shard(extent).getLong(at));
      }
    }
  }

  @Override
  public String access() {
    return records.isDax() ? "MAP_SYNC" : "msync";
  }

  @Override
  public long memoryBytes() {
    return shards.memoryBytes() + records.memoryBytes() + filters.memoryBytes();
  }

  @Override
  public void close() {
    try (filters) {
      file.close();
    }
  }
}
