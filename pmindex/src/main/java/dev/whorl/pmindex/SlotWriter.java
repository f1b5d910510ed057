package dev.whorl.pmindex;

import java.nio.ByteBuffer;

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
  private static final int SPLIT_FILL = Slots.SHARD_SLOTS * 4 / 5;

  /** A run of slots this long means that crashes have left more in the shard than its fill says. */
  private static final int MAX_PROBES = Slots.SHARD_SLOTS / 8;

  private final ShardFile file;
  private final ShardDirectory shards;
  private final ShardFilters filters;
  private final MappedRecords records;
  private final ShardSplitter splitter;

  /** Slots with positions below this are the checkpoint's, and must stay. */
  private long checkpointed;

  SlotWriter(ShardFile file, ShardDirectory shards, ShardFilters filters, MappedRecords records) {
    this.file = file;
    this.shards = shards;
    this.filters = filters;
    this.records = records;
    this.splitter = new ShardSplitter(file, shards, records);
  }

  void keepBelow(long position) {
    checkpointed = position;
  }

  /**
   * Stores an entry, splitting its shard if need be. If this fails, the entry is not stored and
   * none is lost.
   */
  void store(long hash, long position) {
    while (shards.fill(shards.extentOf(hash)) >= SPLIT_FILL || !tryStore(hash, position)) {
      filters.drop(shards.extentOf(hash));
      splitter.split(hash);
    }
  }

  private boolean tryStore(long hash, long position) {
    int extent = shards.extentOf(hash);
    ByteBuffer shard = file.shard(extent);
    int at = Slots.home(hash);
    for (int probes = 0; probes < MAX_PROBES; probes++, at = Slots.next(at)) {
      long slot = shard.getLong(at);
      if (slot == Slots.EMPTY
          || (Slots.hasTagOf(slot, hash) && isReusable(file.intact(slot), position))) {
        file.prepareForStores(extent);
        file.store(extent, at, Slots.of(hash, position, shards.depth(extent), at));
        if (slot == Slots.EMPTY || Slots.position(slot) == position) {
          shards.countSlot(extent);
        }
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
