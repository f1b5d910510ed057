package dev.whorl.volume.table;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Failures;
import dev.whorl.volume.page.Layout;
import dev.whorl.volume.page.Page;
import dev.whorl.volume.page.PageCache;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The logical-to-physical map: a tree of four levels, whose pages come into being as they are
 * needed and then stay. Every page that should exist is pointed to, so one that was wiped is never
 * taken for a hole.
 *
 * <pre>
 * entry: | block: high 32 bits | in a leaf, the CRC32C of its data: low 32 bits |       0 for a hole
 * </pre>
 */
public final class BlockMap {
  /** Is told of every change, under the lock. */
  public interface Watcher {
    void onMapping(long address, long oldBlock, long newBlock);

    void onPage(long block);
  }

  public static final long HOLE = 0;
  public static final int LEAF_ADDRESSES = Page.ENTRIES;

  private static final long ROOT = 0;
  private static final long NO_LEAF = -1;
  private static final long ROOT_SPAN = (long) Page.ENTRIES * Page.ENTRIES * Page.ENTRIES;

  /** An address above all others. */
  public static final long END = ROOT_SPAN * Page.ENTRIES;

  private final PageCache pages;
  private final Counts counts;
  private final Allocator allocator;
  private @Nullable Watcher watcher;

  /** The last leaf that was found: its first address over its length, and its block. */
  private long lastLeafRank = -1;

  private long lastLeaf;

  BlockMap(PageCache pages, Counts counts, Allocator allocator) {
    this.pages = pages;
    this.counts = counts;
    this.allocator = allocator;
  }

  public static long entry(long block, int checksum) {
    return block << 32 | Integer.toUnsignedLong(checksum);
  }

  public static long blockOf(long entry) {
    return entry >>> 32;
  }

  public void watch(@Nullable Watcher next) {
    watcher = next;
  }

  public long get(long address) {
    long leaf = leafOf(address);
    return leaf == NO_LEAF ? HOLE : page(leaf).entry(indexOf(address, 1));
  }

  /** Returns the entry that the address had. Unless the new one is a hole, its leaf must exist. */
  public long set(long address, long entry) {
    long old = get(address);
    if (old != entry) {
      change(leafOf(address)).setEntry(indexOf(address, 1), entry);
      if (watcher != null) {
        watcher.onMapping(address, blockOf(old), blockOf(entry));
      }
    }
    return old;
  }

  /** Makes the pages that an address lacks. */
  public void makeLeaf(long address, boolean thorough) {
    if (leafOf(address) != NO_LEAF) {
      return;
    }
    long block = ROOT;
    for (long span = ROOT_SPAN; span > 1; span /= Page.ENTRIES) {
      long child = blockOf(page(block).entry(indexOf(address, span)));
      if (child == HOLE) {
        child = makePage(thorough);
        change(block).setEntry(indexOf(address, span), entry(child, 0));
      }
      block = child;
    }
  }

  private long makePage(boolean thorough) {
    long block = allocator.take(thorough);
    try {
      pages.create(Layout.pageOfBlock(block));
    } catch (StorageException e) {
      counts.set(block, Counts.FREE);
      throw e;
    }
    if (watcher != null) {
      watcher.onPage(block);
    }
    return block;
  }

  /**
   * The address itself if it has a leaf, and else a later one up to which there is none.
   *
   * @param visited is told of each page on the way
   */
  public long skipMissing(long address, LongConsumer visited) {
    long block = ROOT;
    for (long span = ROOT_SPAN; span > 1; span /= Page.ENTRIES) {
      visited.accept(block);
      Page page = page(block);
      int index = indexOf(address, span);
      int next = index;
      while (next < Page.ENTRIES && page.entry(next) == HOLE) {
        next++;
      }
      if (next > index) {
        return (address / span + next - index) * span;
      }
      block = blockOf(page.entry(index));
    }
    visited.accept(block);
    return address;
  }

  /** One failed read does not show that a page is damaged. */
  private Page pageAtSecondTry(long block) {
    try {
      return page(block);
    } catch (StorageException _) {
      return page(block);
    }
  }

  /** Where the addresses end that a damaged page takes with it; the address itself if none does. */
  public long skipDamaged(long address) {
    long block = ROOT;
    for (long span = ROOT_SPAN; span > 0; span /= Page.ENTRIES) {
      try {
        block = blockOf(pageAtSecondTry(block).entry(indexOf(address, span)));
      } catch (StorageException e) {
        Failures.requireDamage(e);
        return (address / (span * Page.ENTRIES) + 1) * span * Page.ENTRIES;
      }
      if (block == HOLE) {
        break;
      }
    }
    return address;
  }

  private long leafOf(long address) {
    if (address / LEAF_ADDRESSES != lastLeafRank) {
      long block = ROOT;
      for (long span = ROOT_SPAN; span > 1; span /= Page.ENTRIES) {
        block = blockOf(page(block).entry(indexOf(address, span)));
        if (block == HOLE) {
          return NO_LEAF;
        }
      }
      lastLeafRank = address / LEAF_ADDRESSES;
      lastLeaf = block;
    }
    return lastLeaf;
  }

  /** The index in a page each of whose entries covers {@code span} addresses. */
  private static int indexOf(long address, long span) {
    return (int) (address / span % Page.ENTRIES);
  }

  private Page page(long block) {
    return pages.get(Layout.pageOfBlock(block));
  }

  private Page change(long block) {
    return pages.change(Layout.pageOfBlock(block), PageCache.Turn.LATE);
  }
}
