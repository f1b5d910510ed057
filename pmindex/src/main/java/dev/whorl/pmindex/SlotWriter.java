package dev.whorl.pmindex;

import dev.whorl.device.StorageException;
import dev.whorl.index.memtable.Memtable;

/**
 * Stores entries in the table. A store may reach the medium at any moment, so this only makes
 * stores that are harmless whether or not they do:
 *
 * <ul>
 *   <li>It fills an empty slot. If the record is lost, the slot names a position that is past the
 *       log's end or holds another key, and the log refutes it. If the slot is lost, only newer
 *       slots lie beyond the gap, and replay adds them again.
 *   <li>It reuses a dead slot that is newer than the checkpoint, which replay would add again too.
 *   <li>It splits a shard into extents that the checkpoint does not name.
 * </ul>
 */
final class SlotWriter {
  static final int SPLIT_FILL = Slots.SHARD_SLOTS * 4 / 5;

  /** A run of slots this long means that crashes have left more in the shard than its fill says. */
  private static final int MAX_PROBES = Slots.SHARD_SLOTS / 8;

  private static final int SPLITS_PER_STEP = 4;

  private final ShardFile file;
  private final ShardDirectory shards;
  private final ShardFilters filters;
  private final MappedRecords records;
  private final ShardSplitter splitter;
  private final long[] hashes = new long[MappedFinder.GROUP];
  private final long[] positions = new long[hashes.length];
  private final long[] scratch = new long[hashes.length];

  /** Slots with positions below this are the checkpoint's, and must stay. */
  private long checkpointed;

  /** The first position that has not been stored. */
  private long next;

  SlotWriter(ShardFile file, ShardDirectory shards, ShardFilters filters, MappedRecords records) {
    this.file = file;
    this.shards = shards;
    this.records = records;
    this.filters = filters;
    this.splitter = new ShardSplitter(file, shards, filters, records);
  }

  void keepBelow(long position) {
    checkpointed = position;
  }

  /**
   * Stores the live entries of a memtable a group at a time, so that the cache misses of their
   * buckets overlap. Returns false if it stopped to bound the step.
   */
  boolean storeAll(Memtable frozen) {
    if (frozen.end() > Slots.MAX_POSITION) {
      throw new StorageException(
          file.path() + " is full: the pm store holds " + Slots.MAX_POSITION + " records");
    }
    next = Math.max(next, frozen.start());
    for (int splits = 0; next < frozen.end() && splits < SPLITS_PER_STEP; ) {
      int count = 0;
      long end = next;
      for (; end < frozen.end() && count < hashes.length; end++) {
        if (records.isLive(end, frozen.end())) {
          hashes[count] = frozen.hashAt(end);
          positions[count++] = end;
        }
      }
      file.touch(shards, hashes, 0, count, scratch);
      // The halves of a shard that splits get their filters anew, from their slots.
      filters.addAll(shards, hashes, count);
      for (int i = 0; i < count; i++) {
        for (next = positions[i]; !tryStore(hashes[i], next); splits++) {
          splitter.split(hashes[i]);
        }
      }
      file.countStores(count);
      next = end;
    }
    MappedFaults.raise();
    return next == frozen.end();
  }

  private boolean tryStore(long hash, long position) {
    Shard shard = shards.shardOf(hash);
    int at = Slots.home(hash);
    for (int probes = 0;
        probes < MAX_PROBES && shard.fill < SPLIT_FILL;
        probes++, at = Slots.next(at)) {
      long slot = shard.slots.getLong(at);
      if (slot == Slots.EMPTY
          || (Slots.hasTagOf(slot, hash) && isReusable(file.intact(slot), position))) {
        file.store(shard, at, Slots.of(hash, position, shard.depth, at));

        shard.witness = at;
        shard.fill += slot == Slots.EMPTY || Slots.position(slot) == position ? 1 : 0;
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
}
