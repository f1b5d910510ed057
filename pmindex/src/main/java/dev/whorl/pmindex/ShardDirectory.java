package dev.whorl.pmindex;

import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import java.util.Arrays;
import java.util.BitSet;

/**
 * Extendible hashing: which extent of the table file holds the shard of each hash prefix, how full
 * it is, and which extents are free. Extent 0 holds the file's header.
 */
final class ShardDirectory {
  /**
   * By hash prefix. Its length is a power of two, and a shard of lesser depth appears several
   * times.
   */
  private int[] extents = {0};

  private int[] depths = new int[2];
  private int[] fills = new int[2];
  private final BitSet taken = new BitSet();

  /** Extents that only the last checkpoint still names. */
  private final BitSet retired = new BitSet();

  private int retiredCount;
  private int shards;

  ShardDirectory() {
    taken.set(0);
  }

  int extentOf(long hash) {
    int[] known = extents;
    return known[(int) Math.unsignedMultiplyHigh(hash, known.length)];
  }

  /** How many leading bits the hashes of a shard share. */
  int depth(int extent) {
    return depths[extent];
  }

  /** The slots in use. After a crash this may be off, so it only decides when to split. */
  int fill(int extent) {
    return fills[extent];
  }

  void countSlot(int extent) {
    fills[extent]++;
  }

  /** The first free extent from {@code from} on. */
  int freeExtent(int from) {
    return taken.nextClearBit(from);
  }

  /** One past the last extent that is in use. */
  int extentLimit() {
    return taken.length();
  }

  int[] liveExtents() {
    return taken.stream().filter(extent -> extent != 0 && !retired.get(extent)).toArray();
  }

  /** Whether enough space waits for a checkpoint to be worth one. */
  boolean isWasteful() {
    return retiredCount > 4 + shards / 16;
  }

  /** Gives an extent all hashes that share their first {@code depth} bits with {@code hash}. */
  void assign(long hash, int depth, int extent, int fill) {
    while (extents.length < 1 << depth) {
      int[] old = extents;
      int[] doubled = new int[old.length * 2];
      Arrays.setAll(doubled, i -> old[i / 2]);
      extents = doubled;
    }
    if (extent >= depths.length) {
      depths = Arrays.copyOf(depths, extent * 2);
      fills = Arrays.copyOf(fills, extent * 2);
    }
    int span = extents.length >> depth;
    int first = (int) Math.unsignedMultiplyHigh(hash, extents.length) & -span;
    Arrays.fill(extents, first, first + span, extent);
    depths[extent] = depth;
    fills[extent] = fill;
    taken.set(extent);
    shards++;
  }

  void retire(int extent) {
    retired.set(extent);
    retiredCount++;
    shards--;
  }

  void freeRetired() {
    taken.andNot(retired);
    retired.clear();
    retiredCount = 0;
  }

  long memoryBytes() {
    return (extents.length + 2L * depths.length) * Integer.BYTES;
  }

  /** Writes the shards in the order of their hashes. */
  void save(StateWriter out) {
    out.putLong(shards);
    for (int i = 0; i < extents.length; i += extents.length >> depths[extents[i]]) {
      out.putLong(extents[i]);
      out.putLong(depths[extents[i]]);
      out.putLong(fills[extents[i]]);
    }
  }

  void load(StateReader in, long extentsInFile) {
    int count = in.getCount(3 * Long.BYTES);
    // Shards split at much the same rate, so none is far deeper than the average.
    int maxDepth =
        Math.min(Slots.MAX_SHARD_BITS, Integer.SIZE - Integer.numberOfLeadingZeros(count) + 8);
    long hash = 0;
    for (int i = 0; i < count; i++) {
      int extent = (int) in.getLong(extentsInFile - 1);
      int depth = (int) in.getLong(maxDepth);
      if (taken.get(extent)) {
        throw in.fault("names an extent twice");
      }
      assign(hash, depth, extent, (int) in.getLong(Integer.MAX_VALUE));
      hash += Long.MIN_VALUE >>> depth << 1;
    }
    if (count == 0 || hash != 0) {
      throw in.fault("leaves hashes without a shard");
    }
  }
}
