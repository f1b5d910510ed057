package dev.whorl.pmindex;

import dev.whorl.device.StorageException;
import java.nio.ByteBuffer;

/** Splits a shard in two by the next bit of the hash, dropping what is dead. */
final class ShardSplitter {
  private final ShardFile file;
  private final ShardDirectory shards;
  private final MappedRecords records;

  /**
   * Slots without a route. Their keys are read from the log a group at a time, with the misses
   * overlapping.
   */
  private final long[] group = new long[64];

  private final long[] positions = new long[group.length];
  private final int[] extents = new int[2];
  private final int[] fills = new int[2];

  ShardSplitter(ShardFile file, ShardDirectory shards, MappedRecords records) {
    this.file = file;
    this.shards = shards;
    this.records = records;
  }

  /** Splits the shard of a hash. If this fails, nothing has changed. */
  void split(long hash) {
    int old = shards.extentOf(hash);
    int depth = shards.depth(old);
    if (depth == Slots.MAX_SHARD_BITS) {
      throw new StorageException(file.path() + " is full: too many keys share a hash");
    }
    for (int half = 0; half < 2; half++) {
      extents[half] = shards.freeExtent(half == 0 ? 0 : extents[0] + 1);
      fills[half] = 0;
      file.clear(extents[half]);
    }
    ByteBuffer shard = file.shard(old);
    int waiting = 0;
    for (int at = 0; at < Slots.SHARD_BYTES; at += Long.BYTES) {
      long slot = file.intact(shard.getLong(at));
      if (!records.isLive(Slots.position(slot))) {
        continue;
      }
      if (Slots.hasRoute(slot)) {
        int home = Slots.homeOfRouted(slot, at);
        int to = firstEmpty(Slots.half(slot), home);
        put(Slots.half(slot), to, Slots.afterSplit(slot, home, to));
      } else {
        group[waiting++] = slot;
        if (waiting == group.length) {
          moveByKey(waiting, old, depth);
          waiting = 0;
        }
      }
    }
    moveByKey(waiting, old, depth);
    long bit = Long.MIN_VALUE >>> depth;
    file.writeBack(extents[0]);
    file.writeBack(extents[1]);
    shards.assign(hash & ~bit, depth + 1, extents[0], fills[0]);
    shards.assign(hash | bit, depth + 1, extents[1], fills[1]);
    shards.retire(old);
  }

  /** This also drops a slot whose record a crash took, and whose position went to another key. */
  private void moveByKey(int count, int old, int depth) {
    for (int i = 0; i < count; i++) {
      positions[i] = Slots.position(group[i]);
    }
    records.touch(positions, count);
    for (int i = 0; i < count; i++) {
      long position = Slots.position(group[i]);
      long hash = records.hash(position);
      if (Slots.hasTagOf(group[i], hash) && shards.extentOf(hash) == old) {
        int half = (int) (hash << depth >>> 63);
        int to = firstEmpty(half, Slots.home(hash));
        put(half, to, Slots.of(hash, position, depth + 1, to));
      }
    }
  }

  private int firstEmpty(int half, int home) {
    ByteBuffer shard = file.shard(extents[half]);
    int at = home;
    while (shard.getLong(at) != Slots.EMPTY) {
      at = Slots.next(at);
    }
    return at;
  }

  private void put(int half, int at, long slot) {
    file.shard(extents[half]).putLong(at, slot);
    fills[half]++;
  }
}
