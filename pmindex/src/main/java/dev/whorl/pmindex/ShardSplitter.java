package dev.whorl.pmindex;



import java.nio.ByteBuffer;

import dev.whorl.device.StorageException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/**
 * Splits a shard in two by the next bit of the hash, dropping what is dead or was left by a crash.
 */
final class ShardSplitter {
  private static final int BIN_BITS = 11;

  private final ShardFile file;
  private final ShardDirectory shards;
  private final MappedRecords records;

  /**
   * A slot keeps too little of its hash, so keys are read from the log again: a group at a time,
   * with their misses overlapping.
   */
  private final long[] group = new long[64];

  private final long[] positions = new long[group.length];
private final short[] order = new short[Slots.SHARD_SLOTS];
  private final int[] bins = new int[(1 << BIN_BITS) + 1];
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
    int live = orderByPosition(old);
    for (int from = 0; from < live; from += group.length) {
      int count = Math.min(group.length, live - from);
      for (int i = 0; i < count; i++) {
        group[i] = file.shard(old).getLong(order[from + i] * Long.BYTES);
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

  /**
   * Lists the live slots roughly in the log's order, by counting, and returns how many there are.
   * Neighbours then share their page walks.
   */
  private int orderByPosition(int extent) {
    int shift = Math.max(0, Long.SIZE - Long.numberOfLeadingZeros(records.count()) - BIN_BITS);
    ByteBuffer shard = file.shard(extent);
Arrays.fill(bins, 0);
    for (int index = 0; index < Slots.SHARD_SLOTS; index++) {
      long position = Slots.position(file.intact(shard.getLong(index * Long.BYTES)));
      if (records.isLive(position)) {
        bins[(int) (position >>> shift) + 1]++;
      }
    }
    for (int bin = 1; bin < bins.length; bin++) {
      bins[bin] += bins[bin - 1];
    }
    for (int index = 0; index < Slots.SHARD_SLOTS; index++) {
      long position = Slots.position(shard.getLong(index * Long.BYTES));
      if (records.isLive(position)) {
        order[bins[(int) (position >>> shift)]++] = (short) index;
      }
    }
    return bins[bins.length - 1];
  }

  long memoryBytes() {
    return (long) order.length * Short.BYTES + (long) bins.length * Integer.BYTES;
  }

  private void move(int count, int old, int depth) {
for (int i = 0; i < count; i++) { positions[i] = Slots.position(group[i]); }
records.touch(positions, count);
    for (int i = 0; i < count; i++) {
      long hash = records.hash(Slots.position(group[i]));
      if (Slots.hasTagOf(group[i], hash) && shards.extentOf(hash) == old) {
        int half = (int) (hash << depth >>> 63);
        ByteBuffer shard = file.shard(extents[half]);
        int at = Slots.home(hash);
        while (shard.getLong(at) != Slots.EMPTY) {
          at = Slots.next(at);
        }
        shard.putLong(at, group[i]);
        fills[half]++;
      }
    }
  }
}
