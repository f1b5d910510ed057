package dev.whorl.volume.table;

import dev.whorl.volume.page.Layout;
import dev.whorl.volume.page.Page;

/**
 * Finds free blocks, the lowest first, by reading the counts as it needs them. So nothing is
 * scanned at opening, and freed space is used before the file grows.
 */
public final class Allocator {
  /** How many groups one search reads in vain before it settles for the end of the file. */
  private static final int PATIENCE = 64;

  private static final long NONE = -1;

  private final Counts counts;

  Allocator(Counts counts) {
    this.counts = counts;
  }

  /** Whether the file must grow soon. */
  public boolean isExhausted() {
    int group = counts.withFree.nextSetBit(Layout.groupOf(counts.lowestFree));
    return group < 0 || group == counts.groups() - 1;
  }

  /**
   * Reserves a block.
   *
   * @param thorough whether to search all groups before growing, as on a full disk
   */
  public long take(boolean thorough) {
    long block = NONE;
    for (int tries = 0; block == NONE && (thorough || tries < PATIENCE); tries++) {
      int group = counts.withFree.nextSetBit(Layout.groupOf(counts.lowestFree));
      if (group < 0) {
        break;
      }
      block = firstFree(Math.max(counts.lowestFree, Layout.firstOf(group)));
      counts.lowestFree = block == NONE ? Layout.firstOf(group + 1) : block;
    }
    if (block == NONE) {
      block = firstFree(Layout.firstOf(counts.groups() - 1));
    }
    if (block == NONE) {
      block = counts.blocks();
      counts.addGroup();
    }
    counts.set(block, Counts.RESERVED);
    return block;
  }

  /** Searches to the end of a group, in which nothing before {@code from} is free. */
  private long firstFree(long from) {
    int group = Layout.groupOf(from);
    Page page = counts.of(group);
    for (int i = (int) (from % Layout.GROUP_BLOCKS); page != null && i < Layout.GROUP_BLOCKS; i++) {
      if (page.count(i) == Counts.FREE) {
        return Layout.firstOf(group) + i;
      }
    }
    counts.withFree.clear(group);
    return NONE;
  }
}
