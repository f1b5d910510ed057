package dev.whorl.pmindex;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.lookup.EagerLookup;
import dev.whorl.index.lookup.Probe;
import dev.whorl.index.memtable.Memtable;
import java.lang.invoke.VarHandle;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Looks for a key in the record table, then in its shard's filter and its shard, and then in the
 * memtables.
 */
final class PmFinder extends MappedFinder {
  private static final int VERIFIED_PART_BITS = 8;

  /** After so many misses in a row, a key that passes the filter is most likely absent too. */
  private static final int STEADY_MISSES = 8;

  private final PmTable table;
  private final ShardDirectory shards;
  private final ShardFile file;
  private final DeadRecords dead;
  private final @Nullable RecordPart[] parts;
  private final List<RecordFile> recordFiles;

  PmFinder(PmTable table, Memtable oldest) {
    super(table.context, table.records, oldest);
    this.table = table;
    this.shards = table.shards;
    this.file = table.file;
    this.dead = table.context.dead();
    this.parts = table.recordTable.parts();
    this.recordFiles = table.recordTable.files();
  }

  /**
   * The filter saves a miss its access and costs a hit one, so it comes first only after a miss.
   * Both quick ways are short enough for one lookup's access to overlap with the next one's.
   */
  @Override
  public long get(EagerLookup lookup, byte[] key) {
    long hash = keys.hash(key, 0);
    lookup.countDeviceLookup();
    if (lookup.misses > 0) {
      boolean filtered = ShardFilters.excludes(shards.shardOf(hash), hash);
      VarHandle.acquireFence();
      if (filtered && memtables.newest(hash) < 0) {
        lookup.misses++;
        return FingerprintIndex.ABSENT;
      }
    } else {
      long value = copiedValue(hash, key, 0);
      if (value >= 0) {
        return value;
      }
    }
    return getSlowly(lookup, hash, key);
  }

  private long getSlowly(EagerLookup lookup, long hash, byte[] key) {
    long value =
        lookup.misses > 0 && lookup.misses < STEADY_MISSES ? copiedValue(hash, key, 0) : -1;
    value = value >= 0 ? value : uncopiedValue(lookup.probe, hash, key, 0);
    lookup.misses = value < 0 ? lookup.misses + 1 : 0;
    return value;
  }

  private long copiedValue(long hash, byte[] key, int offset) {
    RecordPart part = partOf(hash);
    return part == null ? -1 : part.get(hash, key, offset, keys, dead);
  }

  private long uncopiedValue(Probe probe, long hash, byte[] key, int offset) {
    long value = valueOf(probe, hash, key, offset);
    if (value >= 0) {
      table.recordTable.noteSlowHit(hash);
    }
    return value;
  }

  private @Nullable RecordPart partOf(long hash) {
    return parts[(int) Math.unsignedMultiplyHigh(hash, parts.length)];
  }

  @Override
  void getGroup(Batch scratch, byte[] all, int from, int to, long[] values) {
    long[] places = scratch.scratch;
    for (int i = from; i < to; i++) {
      RecordPart part = partOf(values[i]);
      places[i - from] = part == null ? 0 : part.windowOf(values[i]);
    }
    long sum = 0;
    for (int i = from; i < to; i++) {
      RecordPart part = partOf(values[i]);
      sum += part == null ? 0 : part.touch((int) places[i - from]);
    }
    // This keeps the compiler from dropping the loads.
    places[0] = sum;
    scratch.begin(all, 1, false);
    for (int i = from; i < to; i++) {
      long hash = values[i];
      values[i] = copiedValue(hash, all, i * keys.bytes());
      if (values[i] < 0) {
        scratch.add(hash, i, 0);
      }
    }
    prefetch(scratch.hashes, 0, scratch.size, places);
    for (int k = 0; k < scratch.size; k++) {
      values[scratch.offsets[k]] =
          uncopiedValue(scratch.retry, scratch.hashes[k], all, scratch.offsets[k] * keys.bytes());
    }
  }

  @Override
  void prefetch(long[] hashes, int from, int to, long[] scratch) {
    file.touch(shards, hashes, from, to, scratch);
    for (int i = from; i < to; i++) {
      scratch[i - from] = Slots.guess(shards.shardOf(hashes[i]).slots, hashes[i]);
    }
    records.touch(scratch, to - from);
  }

  @Override
  boolean inTable(Probe probe, long hash, byte[] key, int offset) {
    return scan(probe, hash, key, offset);
  }

  @Override
  protected boolean tableMightContain(long hash) {
    boolean found = scan(null, hash, Batch.NO_KEYS, 0);
    MappedFaults.raise();
    return found;
  }

  /**
   * Finds the live position of a key, or without a probe any with the hash's tag. Every slot on the
   * way is checked.
   */
  private boolean scan(@Nullable Probe probe, long hash, byte[] key, int offset) {
    Shard shard = shards.shardOf(hash);
    if (!ShardFilters.excludes(shard, hash)) {
      int home = Slots.home(hash);
      int at = home;
      for (long slot; (slot = shard.slots.getLong(at)) != Slots.EMPTY; ) {
        if (Slots.hasTagOf(file.intact(slot), hash)
            && (probe == null
                ? records.isLive(Slots.position(slot))
                : holds(probe, Slots.position(slot), key, offset))) {
          return true;
        }
        if ((at = Slots.next(at)) == home) {
          break;
        }
      }
      file.checkNotReused(shard);
      table.filters.noteMiss();
    }
    // The memtables must be read after the slots.
    VarHandle.acquireFence();
    return false;
  }

  @Override
  public long verify(long part) {
    long first = part << (Long.SIZE - VERIFIED_PART_BITS);
    long hash = first;
    do {
      Shard shard = shards.shardOf(hash);
      // Each shard belongs to the part in which it begins.
      for (int at = 0; hash << shard.depth == 0 && at < Slots.SHARD_BYTES; at += Long.BYTES) {
        file.intact(shard.slots.getLong(at));
      }
      hash = ShardDirectory.after(hash, Math.max(shard.depth, VERIFIED_PART_BITS));
    } while (hash << VERIFIED_PART_BITS != 0);
    recordFiles.stream()
        .filter(copy -> copy.firstHash() >>> (Long.SIZE - VERIFIED_PART_BITS) == part)
        .forEach(RecordFile::verify);
    MappedFaults.raise();
    return hash == 0 ? -1 : part + 1;
  }
}
