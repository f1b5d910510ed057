package dev.whorl.index.engine;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.log.Keys;
import java.util.Arrays;

/**
 * Adds the keys of a batch that the index lacks. They are looked up together, so that their reads
 * overlap. As the lock is held from then on, a key that was absent can only be a duplicate of an
 * earlier one of the same batch.
 */
final class BatchInsert implements Keeper.Step {
  /** Keys that are handled under one hold of the lock. */
  private static final int GROUP = 256;

  private final Keys keys;

  /** The keys that this group has added, by hash with linear probing: their numbers plus one. */
  private final int[] added = new int[4 * GROUP];

  private long[] values = {};
  private long[] earlier = {};

  /** The first key without a result. A step that a rebuild has cut short goes on from here. */
  private int next;

  BatchInsert(Keys keys) {
    this.keys = keys;
  }

  /** See {@link FingerprintIndex#putAllIfAbsent}. Batches take turns. */
  synchronized void run(Keeper keeper, byte[] all, int count, long[] values, long[] earlier) {
    this.values = values;
    this.earlier = earlier;
    next = 0;
    do {
      keeper.write(this, all, 0, count);
    } while (next < count);
  }

  @Override
  public long run(Generation generation, byte[] all, int unused, long count) {
    int end = (int) Math.min(count, (long) next + GROUP);
    generation.finder().getAll(all, next, end, earlier);
    generation.finder().count(end - next);
    Arrays.fill(added, 0);
    for (; next < end; next++) {
      if (earlier[next] == FingerprintIndex.ABSENT) {
        earlier[next] = addUnlessRepeated(generation, all);
      }
    }
    return 0;
  }

  private long addUnlessRepeated(Generation generation, byte[] all) {
    int length = keys.bytes();
    int offset = next * length;
    long hash = keys.hash(all, offset);
    int slot = (int) hash & (added.length - 1);
    for (; added[slot] != 0; slot = (slot + 1) & (added.length - 1)) {
      int other = added[slot] - 1;
      if (Arrays.equals(all, offset, offset + length, all, other * length, (other + 1) * length)) {
        return values[other];
      }
    }
    generation.makeRoom(hash);
    generation.add(hash, all, offset, values[next]);
    added[slot] = next + 1;
    return FingerprintIndex.ABSENT;
  }
}
