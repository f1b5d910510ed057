package dev.whorl.volume.table;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.volume.page.Layout;
import dev.whorl.volume.page.Page;
import dev.whorl.volume.page.PageCache;
import dev.whorl.volume.page.VolumeFile;
import java.io.IOException;
import java.util.BitSet;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * A count for each block: one more than the mappings to it, since its fingerprint holds a reference
 * too. After a crash a count may be too high, but never too low.
 */
public final class Counts {
  public static final long FREE = 0;

  /** Only the fingerprint is left. Until the block is freed, a duplicate can revive it. */
  public static final long GARBAGE = 1;

  /** Of a block that is mapped once. */
  public static final long NEW = 2;

  /** A block with this count is shared no further, and its next duplicate is stored anew. */
  public static final long MAX = 0xFFFF_FFFEL;

  /** Of a page of the map, and of a block that is being written. */
  public static final long RESERVED = 0xFFFF_FFFFL;

  /** The groups that may have such blocks. */
  final BitSet withFree = new BitSet();

  public final BitSet withGarbage = new BitSet();

  /** About how many blocks have become garbage since it was last freed. */
  public long garbage;

  /** No block below this is free. */
  long lowestFree;

  private final VolumeFile file;
  private final PageCache pages;
  private final long maxCount;
  private int groups;

  /** The garbage whose fingerprints are being removed, so that it must not be revived. */
  private LongPredicate dying = _ -> false;

  Counts(VolumeFile file, PageCache pages, long maxCount) {
    this.file = file;
    this.pages = pages;
    this.maxCount = maxCount;
    groups = file.header().groups();
    garbage = file.header().garbageBlocks();
    withFree.set(0, groups);
    withGarbage.set(0, groups);
  }

  public int groups() {
    return groups;
  }

  public long blocks() {
    return Layout.firstOf(groups);
  }

  /** The counts of a group, or null if they are damaged. */
  public @Nullable Page of(int group) {
    try {
      return group < groups ? pages.get(Layout.pageOfCounts(group)) : null;
    } catch (DamagedException _) {
      return null;
    }
  }

  /** A block whose count is lost is treated as reserved, until the collector has recounted it. */
  public long get(long block) {
    Page page = of(Layout.groupOf(block));
    return page == null ? RESERVED : page.count((int) (block % Layout.GROUP_BLOCKS));
  }

  public void set(long block, long count) {
    int group = Layout.groupOf(block);
    pages
        .change(Layout.pageOfCounts(group), PageCache.Turn.EARLY)
        .setCount((int) (block % Layout.GROUP_BLOCKS), count);
    if (count == FREE) {
      withFree.set(group);
      lowestFree = Math.min(lowestFree, block);
    } else if (count == GARBAGE) {
      withGarbage.set(group);
      garbage++;
    }
  }

  /** Adds a reference if the block can take one, and returns whether it did. */
  public boolean raise(long block) {
    long count = get(block);
    if (count == FREE || count >= maxCount || dying.test(block)) {
      return false;
    }
    garbage -= count == GARBAGE ? Math.min(1, garbage) : 0;
    set(block, count + 1);
    return true;
  }

  public void lower(long block) {
    long count = get(block);
    if (count >= NEW && count != RESERVED) {
      set(block, count - 1);
    }
  }

  public void setDying(LongPredicate blocks) {
    dying = blocks;
  }

  /**
   * Starts a damaged page afresh, as all garbage. The caller sets the true counts before unlocking.
   */
  public void renew(int group) {
    pages.replace(Layout.pageOfCounts(group));
    for (long block = Layout.firstOf(group); block < Layout.firstOf(group + 1); block++) {
      set(block, GARBAGE);
    }
  }

  void addGroup() {
    if (groups == Layout.MAX_GROUPS) {
      throw new DiskFullException(file.name(), new IOException("it has its greatest length"));
    }
    pages.create(Layout.pageOfCounts(groups));
    withFree.set(groups++);
  }
}
