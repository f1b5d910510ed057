package dev.whorl.volume.collect;

import dev.whorl.volume.table.BlockMap;
import dev.whorl.volume.table.Counts;
import java.util.BitSet;

/**
 * The mappings to a window of blocks, counted by a walk of the map. Changes behind the walk are
 * applied as they happen, so it is right from the walk's end on. The tables' lock guards it.
 */
final class Tally implements BlockMap.Watcher {
  final long first;
  final int[] mappings;
  private final BitSet mapPages = new BitSet();

  /** The addresses below this have been counted. */
  private long walked;

  Tally(long first, int blocks) {
    this.first = first;
    mappings = new int[blocks];
  }

  /** Counts the next leaf, or passes over missing ones. Returns whether more is to come. */
  boolean step(BlockMap map) {
    long next = map.skipMissing(walked, this::onPage);
    if (next == walked) {
      for (int i = 0; i < BlockMap.LEAF_ADDRESSES; i++) {
        add(BlockMap.blockOf(map.get(next++)), 1);
      }
    }
    walked = next;
    return walked < BlockMap.END;
  }

  @Override
  public void onMapping(long address, long oldBlock, long newBlock) {
    if (address < walked) {
      add(oldBlock, -1);
      add(newBlock, 1);
    }
  }

  @Override
  public void onPage(long block) {
    if (covers(block)) {
      mapPages.set((int) (block - first));
    }
  }

  boolean covers(long block) {
    return block >= first && block - first < mappings.length;
  }

  /** The count that a block should have. One that is unused stays garbage unless it is free. */
  long exactCount(long block, long count) {
    int at = (int) (block - first);
    if (mapPages.get(at)) {
      return Counts.RESERVED;
    }
    return mappings[at] == 0
        ? Math.min(count, Counts.GARBAGE)
        : Integer.toUnsignedLong(mappings[at]) + 1;
  }

  private void add(long block, int change) {
    if (block != BlockMap.HOLE && covers(block)) {
      mappings[(int) (block - first)] += change;
    }
  }
}
