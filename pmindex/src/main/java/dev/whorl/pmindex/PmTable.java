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
 * cache-line buckets, which split one at a time.
 *
 * <p>A store may reach the medium at any moment, so the table only makes stores that are harmless
 * whether or not they do:
 *
 * <ul>
 *   <li>It fills an empty slot. If the record is lost, the slot names a position that is past the
 *       log's end or holds another key, and the log refutes it. If the slot is lost, only newer
 *       slots lie beyond the gap, and replay adds them again.
 *   <li>It reuses a dead slot that is newer than the checkpoint, which replay would add again too.
 *   <li>It splits a shard into extents that the checkpoint does not name.
 * </ul>
 */
final class PmTable implements MappedTable {
  private static final int SPLIT_FILL = Slots.SHARD_SLOTS * 4 / 5;

  /** A run of slots this long means that crashes have left more in the shard than its fill says. */
  private static final int MAX_PROBES = Slots.SHARD_SLOTS / 8;

  private static final long CHECKPOINT_RECORDS = 1 << 19;

  private final MappedRecords records;
  private final ShardDirectory shards = new ShardDirectory();
  private final ShardFile file;
  private final ShardSplitter splitter;
  private final ShardFilters filters;

  /** Slots with positions below this are the checkpoint's, and must stay. */
  private long checkpointed;

  /** Where {@link #makeRoom} found room, and whether that slot is counted already. */
  private int roomExtent;

  private int roomOffset;
  private boolean roomIsReused;

  /** Keeps the compiler from dropping the loads of {@link #prefetch}. */
  @SuppressWarnings("unused")
  private long sink;

  PmTable(TableContext context, @Nullable StateReader checkpoint) {
    records = new MappedRecords(context);
    if (checkpoint == null) {
      file = ShardFile.create(context);
      shards.assign(0, 0, 1, 0);
    } else {
      checkpointed = checkpoint.getLong(Slots.MAX_POSITION);
      long id = checkpoint.getLong();
      shards.load(checkpoint, ShardFile.extentsIn(context));
      file = ShardFile.open(context, id, checkpointed, shards.extentLimit());
    }
    splitter = new ShardSplitter(file, shards, records);
    filters = new ShardFilters(context.memoryBytes() * 3 / 4);
  }

  @Override
  public long get(long hash, byte[] key, int offset) {
    int extent = shards.extentOf(hash);
    MemorySegment filter = filters.of(extent);
    if (filter != null && !ShardFilters.mightContain(filter, hash)) {
      return -1;
    }
    long match = scanHome(extent, hash);
    if (match == Slots.NO_MATCH) {
      return filter == null && filters.hasRoom() ? ABSENT_UNFILTERED : -1;
    }
    long value = match == 0 ? -1 : records.valueIfHolds(Slots.position(match), key, offset);
    if (value >= 0) {
      return value;
    }
    long position = findSlotBySlot(hash, key, offset);
    return position < 0 ? -1 : records.value(position);
  }

  @Override
  public void buildFilter(long hash) {
    filters.build(file, shards.extentOf(hash));
  }

  @Override
  public long find(long hash, byte[] key, int offset) {
    return scanHome(shards.extentOf(hash), hash) == Slots.NO_MATCH
        ? -1
        : findSlotBySlot(hash, key, offset);
  }

  private long scanHome(int extent, long hash) {
    return Slots.scan(file.segment(extent), ShardFile.base(extent) + Slots.home(hash), hash);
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
    return -1;
  }

  @Override
  public boolean mightContain(long hash) {
    return firstCandidate(hash) >= 0;
  }

  private long firstCandidate(long hash) {
    int extent = shards.extentOf(hash);
    int home = Slots.home(hash);
    int at = home;
    do {
      long slot = file.get(extent, at);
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
    long sum = 0;
    for (int i = from; i < to; i++) {
      sum += file.get(shards.extentOf(hashes[i]), Slots.home(hashes[i]));
    }
    for (int i = from; i < to; i++) {
      long position = firstCandidate(hashes[i]);
      if (position >= 0) {
        sum += records.touch(position);
      }
    }
    if (sum == 1) {
      sink = sum;
    }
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
    while (shards.fill(shards.extentOf(hash)) >= SPLIT_FILL || !findRoom(hash, position)) {
      filters.drop(shards.extentOf(hash));
      splitter.split(hash);
    }
    file.prepareForStores(roomExtent);
  }

  private boolean findRoom(long hash, long position) {
    roomExtent = shards.extentOf(hash);
    MemorySegment segment = file.segment(roomExtent);
    long base = ShardFile.base(roomExtent);
    int at = Slots.home(hash);
    for (int probes = 0; probes < MAX_PROBES; probes++, at = Slots.next(at)) {
      long slot = segment.get(Slots.LAYOUT, base + at);
      if (slot == Slots.EMPTY
          || (Slots.hasTagOf(slot, hash) && isReusable(file.intact(slot), position))) {
        roomOffset = at;
        roomIsReused = slot != Slots.EMPTY && !records.isLive(Slots.position(slot));
        return true;
      }
    }
    return false;
  }

  /** Replay may find the very slot that it is about to add. */
  private boolean isReusable(long slot, long adding) {
    long position = Slots.position(slot);
    return position >= checkpointed && (position == adding || !records.isLive(position));
  }

  @Override
  public void add(long hash, long position) {
    long slot = Slots.of(hash, position);
    file.store(roomExtent, roomOffset, slot);
    filters.add(roomExtent, slot);
    if (!roomIsReused) {
      shards.countSlot(roomExtent);
    }
  }

  @Override
  public boolean wantsCheckpoint(long tailRecords) {
    return tailRecords >= CHECKPOINT_RECORDS || shards.isWasteful();
  }

  @Override
  public void save(StateWriter checkpoint, long count) {
    checkpointed = count;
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
    return shards.memoryBytes() + records.memoryBytes() + filters.memoryBytes();
  }

  @Override
  public void close() {
    try (filters) {
      file.close();
    }
  }
}
