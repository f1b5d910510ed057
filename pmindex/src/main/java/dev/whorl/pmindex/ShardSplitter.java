package dev.whorl.pmindex;

import dev.whorl.device.StorageException;
import java.lang.foreign.MemorySegment;

/**
 * Splits a shard in two by the next bit of the hash, dropping what is dead or was left by a crash.
 */
final class ShardSplitter {
  private final ShardFile file;
  private final ShardDirectory shards;
  private final MappedRecords records;

  /**
   * A slot keeps too little of its hash, so keys are read from the log again: a group at a time,
   * with their misses overlapping.
   */
  private final long[] group = new long[64];

  private final int[] extents = new int[2];
  private final int[] fills = new int[2];

  /** Keeps the compiler from dropping the loads that bring a group in. */
  @SuppressWarnings("unused")
  private long sink;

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
    for (int at = 0; at < Slots.SHARD_BYTES; ) {
      int count = 0;
      for (; at < Slots.SHARD_BYTES && count < group.length; at += Long.BYTES) {
        long slot = file.intact(file.get(old, at));
        if (slot != Slots.EMPTY && records.isLive(Slots.position(slot))) {
          group[count++] = slot;
        }
      }
      move(count, old, depth);
    }
    long bit = Long.MIN_VALUE >>> depth;
    file.writeBack(extents[0]);
    file.writeBack(extents[1]);
    shards.assign(hash & ~bit, depth + 1, extents[0], fills[0]);
    shards.assign(hash | bit, depth + 1, extents[1], fills[1]);
    shards.retire(old);
  }

  private void move(int count, int old, int depth) {
    long sum = 0;
    for (int i = 0; i < count; i++) {
      sum += records.touch(Slots.position(group[i]));
    }
    sink = sum;
    for (int i = 0; i < count; i++) {
      long hash = records.hash(Slots.position(group[i]));
      if (Slots.hasTagOf(group[i], hash) && shards.extentOf(hash) == old) {
        int half = (int) (hash << depth >>> 63);
        MemorySegment segment = file.segment(extents[half]);
        long base = ShardFile.base(extents[half]);
        int at = Slots.home(hash);
        while (segment.get(Slots.LAYOUT, base + at) != Slots.EMPTY) {
          at = Slots.next(at);
        }
        segment.set(Slots.LAYOUT, base + at, group[i]);
        fills[half]++;
      }
    }
  }
}
