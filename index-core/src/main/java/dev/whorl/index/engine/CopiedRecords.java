package dev.whorl.index.engine;

import java.util.ArrayList;
import java.util.List;

/**
 * Which records of an old log a compaction has appended to the new one, and so where each went. It
 * takes a little over a bit a record.
 */
final class CopiedRecords {
  private static final int PAGE_SHIFT = 12;

  /** For each page, the count of all earlier bits and then its own. */
  private final List<long[]> pages = new ArrayList<>();

  private long count;

  /** Notes the next record that is appended. */
  void add(long position) {
    while (pages.size() <= position >>> PAGE_SHIFT) {
      long[] page = new long[1 + (1 << PAGE_SHIFT) / Long.SIZE];
      page[0] = count;
      pages.add(page);
    }
    pages.getLast()[wordOf(position)] |= 1L << position;
    count++;
  }

  /** The new position of an old one, or -1 if it was not copied. */
  long newPosition(long position) {
    if (position >>> PAGE_SHIFT >= pages.size()) {
      return -1;
    }
    long[] page = pages.get((int) (position >>> PAGE_SHIFT));
    int word = wordOf(position);
    if ((page[word] >>> position & 1) == 0) {
      return -1;
    }
    long rank = page[0] + Long.bitCount(page[word] & ((1L << position) - 1));
    for (int earlier = 1; earlier < word; earlier++) {
      rank += Long.bitCount(page[earlier]);
    }
    return rank;
  }

  private static int wordOf(long position) {
    return 1 + ((int) position & ((1 << PAGE_SHIFT) - 1)) / Long.SIZE;
  }
}
