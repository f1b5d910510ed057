package dev.whorl.pmindex;

import dev.whorl.device.StorageException;
import java.util.Arrays;

/**
 * Splits a shard in two by the next bit of the hash, dropping what is dead. Readers go on in the
 * old one meanwhile.
 */
final class ShardSplitter {
  private final ShardFile file;
  private final ShardDirectory shards;
  private final ShardFilters filters;
  private final MappedRecords records;

  /**
   * The offsets of slots without a route. Their keys are read from the log a group at a time, with
   * the misses overlapping.
   */
  private final int[] group = new int[64];

  private final long[] positions = new long[group.length];
  private final Shard[] halves = new Shard[2];

  ShardSplitter(
      ShardFile file, ShardDirectory shards, ShardFilters filters, MappedRecords records) {
    this.file = file;
    this.shards = shards;
    this.filters = filters;
    this.records = records;
  }

  /** Splits the shard of a hash. If this fails, nothing has changed. */
  void split(long hash) {
    Shard old = shards.shardOf(hash);
    if (old.depth == Slots.MAX_SHARD_BITS) {
      throw new StorageException(file.path() + " is full: too many keys share a hash");
    }
    halves[0] = file.emptyShard(shards.freeExtent(0), old.depth + 1);
    halves[1] = file.emptyShard(shards.freeExtent(halves[0].extent + 1), old.depth + 1);
    long count = records.count();
    int waiting = 0;
    for (int at = 0; at < Slots.SHARD_BYTES; at += Long.BYTES) {
      long slot = file.intact(old.slots.getLong(at));
      if (!records.isLive(Slots.position(slot), count)) {
        continue;
      }
      if (Slots.hasRoute(slot)) {
        int home = Slots.homeOfRouted(slot, at);
        Shard half = halves[Slots.half(slot)];
        int to = firstEmpty(half, home);
        put(half, to, Slots.afterSplit(slot, home, to));
      } else {
        group[waiting++] = at;
        if (waiting == group.length) {
          moveByKey(waiting, old);
          waiting = 0;
        }
      }
    }
    moveByKey(waiting, old);
    MappedFaults.raise();
    for (Shard half : halves) {
      file.writeBack(half);
    }
    long bit = Long.MIN_VALUE >>> old.depth;
    shards.assign(hash & ~bit, halves[0]);
    shards.assign(hash | bit, halves[1]);
    shards.retire(old);
    filters.drop(old);
    Arrays.stream(halves).forEach(filters::adopt);
  }

  /** This also drops a slot whose record a crash took, and whose position went to another key. */
  private void moveByKey(int count, Shard old) {
    for (int i = 0; i < count; i++) {
      positions[i] = Slots.position(old.slots.getLong(group[i]));
    }
    records.touch(positions, count);
    for (int i = 0; i < count; i++) {
      long slot = old.slots.getLong(group[i]);
      long position = Slots.position(slot);
      if (!records.isSound(position)) {
        moveBlindly(old, group[i]);
        continue;
      }
      long hash = records.hash(position);
      if (Slots.hasTagOf(slot, hash) && shards.shardOf(hash) == old) {
        Shard half = halves[(int) (hash << old.depth >>> 63)];
        int to = firstEmpty(half, Slots.home(hash));
        put(half, to, Slots.of(hash, position, half.depth, to));
      }
    }
  }

  /** A key in a damaged block must go on leading there, so its slot goes wherever it may belong. */
  private void moveBlindly(Shard old, int from) {
    long slot = Slots.withoutRoute(old.slots.getLong(from));
    for (int at = from;
        old.slots.getLong(at) != Slots.EMPTY;
        at = (at - Long.BYTES) & (Slots.SHARD_BYTES - 1)) {
      if (Slots.mayBeHome(slot, at)) {
        for (Shard half : halves) {
          put(half, firstEmpty(half, at), slot);
        }
      }
    }
  }

  private int firstEmpty(Shard half, int home) {
    int at = home;
    while (file.intact(half.slots.getLong(at)) != Slots.EMPTY) {
      at = Slots.next(at);
    }
    return at;
  }

  private void put(Shard half, int at, long slot) {
    if (++half.fill == Slots.SHARD_SLOTS) {
      throw new StorageException(file.path() + " is full: too much of the log is damaged");
    }
    half.slots.putLong(at, slot);
  }
}
