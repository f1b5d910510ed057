package dev.whorl.index.paged;

import static dev.whorl.device.io.LittleEndian.INT;
import static dev.whorl.device.io.LittleEndian.LONG;

import dev.whorl.device.io.Pages;
import dev.whorl.index.filter.SplitFilter;
import dev.whorl.index.log.DeadRecords;
import java.lang.foreign.MemorySegment;

/**
 * A page of the table: up to 340 entries in the order of their hashes. Equal hashes share a page.
 *
 * <pre>
 * page   | entry | entry | ... | count 4, at 4088 | CRC32C ^ salt |
 * entry  | hash 48 bits, position's high 16 | position's low 32 |
 * </pre>
 */
final class TablePage {
  static final int ENTRY_BYTES = 12;
  static final int ENTRIES = 340;

  /** One past the greatest short hash. */
  static final long HASH_LIMIT = SplitFilter.END;

  private static final int COUNT_OFFSET = Pages.BYTES - 2 * Integer.BYTES;

  private TablePage() {}

  /** The 48 bits of a hash that the table keeps. */
  static long shortHash(long hash) {
    return hash >>> 16;
  }

  static int count(MemorySegment pages, long page) {
    return Math.clamp(pages.get(INT, page + COUNT_OFFSET), 0, ENTRIES);
  }

  /** Whether a page's hashes ascend, which its checksum does not prove. */
  static boolean isSorted(MemorySegment pages, long page) {
    long end = page + (long) count(pages, page) * ENTRY_BYTES;
    long disorder = 0;
    for (long at = page + ENTRY_BYTES; at < end; at += ENTRY_BYTES) {
      disorder |= hash(pages, at) - hash(pages, at - ENTRY_BYTES);
    }
    return disorder >= 0;
  }

  static void setCount(MemorySegment pages, long page, int count) {
    pages.set(INT, page + COUNT_OFFSET, count);
  }

  /** The short hash of the entry at an offset. */
  static long hash(MemorySegment entries, long at) {
    return entries.get(LONG, at) >>> 16;
  }

  static long position(MemorySegment entries, long at) {
    return ((entries.get(LONG, at) & 0xFFFF) << 32)
        | Integer.toUnsignedLong(entries.get(INT, at + Long.BYTES));
  }

  static void set(MemorySegment entries, long at, long hash, long position) {
    entries.set(LONG, at, (hash << 16) | (position >>> 32));
    entries.set(INT, at + Long.BYTES, (int) position);
  }

  /** The greatest live position below {@code before} that a page has for a short hash, or -1. */
  static long candidate(MemorySegment pages, long page, long hash, long before, DeadRecords dead) {
    long end = page + (long) count(pages, page) * ENTRY_BYTES;
    int low = 0;
    for (int high = count(pages, page); low < high; ) {
      int middle = (low + high) >>> 1;
      if (hash(pages, page + (long) middle * ENTRY_BYTES) < hash) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    long best = -1;
    for (long at = page + (long) low * ENTRY_BYTES;
        at < end && hash(pages, at) == hash;
        at += ENTRY_BYTES) {
      long position = position(pages, at);
      if (position < before && position > best && !dead.contains(position)) {
        best = position;
      }
    }
    return best;
  }
}
