package dev.whorl.pmindex;

import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/**
 * Extendible hashing: the shard of each hash prefix, and which extents of the file are free. Extent
 * 0 holds the file's header. Any thread may ask for a shard.
 */
final class ShardDirectory {
  private static final int SHARD_OBJECT_BYTES = 112;

  /**
   * By hash prefix. Its length is a power of two, and a shard of lesser depth appears several
   * times.
   */
  private volatile Shard[] byPrefix = new Shard[1];

  private final BitSet taken = new BitSet();

  /** Extents that only the last checkpoint, or a view, still has. */
  private BitSet retired = new BitSet();

  private int count;

  ShardDirectory() {
    taken.set(0);
  }

  Shard shardOf(long hash) {
    Shard[] known = byPrefix;
    return known[(int) Math.unsignedMultiplyHigh(hash, known.length)];
  }

  /** The first hash of the next shard, or 0 after the last. */
  static long after(long hash, int depth) {
    long span = Long.MIN_VALUE >>> depth << 1;
    return (hash & -span) + span;
  }

  /** In the order of their hashes. */
  List<Shard> shards() {
    List<Shard> all = new ArrayList<>();
    long hash = 0;
    do {
      all.add(shardOf(hash));
      hash = after(hash, all.getLast().depth);
    } while (hash != 0);
    return all;
  }

  /** The first free extent from {@code from} on. */
  int freeExtent(int from) {
    return taken.nextClearBit(from);
  }

  /** Whether enough space waits for a checkpoint to be worth one. */
  boolean isWasteful() {
    return retired.cardinality() > 4 + count / 16;
  }

  /** Gives a shard all hashes that share its prefix with {@code hash}. */
  void assign(long hash, Shard shard) {
    Shard[] known = byPrefix;
    while (known.length < 1 << shard.depth) {
      Shard[] old = known;
      known = new Shard[old.length * 2];
      Arrays.setAll(known, i -> old[i / 2]);
    }
    int span = known.length >> shard.depth;
    int first = (int) Math.unsignedMultiplyHigh(hash, known.length) & -span;
    VarHandle.releaseFence();
    Arrays.fill(known, first, first + span, shard);
    byPrefix = known;
    taken.set(shard.extent);
    count++;
  }

  void retire(Shard shard) {
    retired.set(shard.extent);
    count--;
  }

  /** Returns what frees the retired extents, once no view holds them. */
  Runnable takeRetired() {
    BitSet freed = retired;
    retired = new BitSet();
    return () -> taken.andNot(freed);
  }

  long memoryBytes() {
    return (long) byPrefix.length * SHARD_OBJECT_BYTES;
  }

  /** Writes the shards of a table that has absorbed so many records. */
  void save(StateWriter out, long records) {
    out.putLong(count);
    for (Shard shard : shards()) {
      // Only a slot that the checkpoint covers never changes.
      for (int at = Slots.SHARD_BYTES - Long.BYTES;
          at >= Shard.NO_WITNESS * Long.BYTES && !isWitness(shard, records);
          at -= Long.BYTES) {
        shard.witness = Math.max(Shard.NO_WITNESS, at);
      }
      out.putLong(shard.extent);
      out.putLong(shard.depth);
      out.putLong(shard.fill);
      out.putLong(shard.witness + 1L);
      out.putLong(shard.witness < 0 ? 0 : shard.slots.getLong(shard.witness));
    }
  }

  private static boolean isWitness(Shard shard, long records) {
    return shard.witness >= 0
        && Long.compareUnsigned(Slots.position(shard.slots.getLong(shard.witness)), records) < 0;
  }

  void load(StateReader in, ShardFile file) {
    int shards = in.getCount(3 * Long.BYTES);
    // Shards split at much the same rate, so none is far deeper than the average.
    int maxDepth =
        Math.min(Slots.MAX_SHARD_BITS, Integer.SIZE - Integer.numberOfLeadingZeros(shards) + 8);
    long hash = 0;
    for (int i = 0; i < shards; i++) {
      Shard shard = file.shard((int) in.getLong(file.extents() - 1L), (int) in.getLong(maxDepth));
      long next = after(hash, shard.depth);
      if (taken.get(shard.extent)
          || next - hash != Long.MIN_VALUE >>> shard.depth << 1
          || (next == 0) != (i == shards - 1)) {
        throw in.fault("does not give each hash one shard");
      }
      shard.fill = (int) in.getLong(Integer.MAX_VALUE);
      if (in.version() > 1) {
        shard.witness = (int) in.getLong(Slots.SHARD_BYTES - Long.BYTES + 1) - 1;
        long slot = in.getLong();
        if (shard.witness >= 0 && shard.slots.getLong(shard.witness) != slot) {
          throw file.mismatch();
        }
      }
      assign(hash, shard);
      hash = next;
    }
    if (shards == 0) {
      throw in.fault("leaves hashes without a shard");
    }
    MappedFaults.raise();
    file.keepExtents(taken.length());
  }
}
