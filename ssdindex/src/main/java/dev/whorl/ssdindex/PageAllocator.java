package dev.whorl.ssdindex;

import dev.whorl.index.paged.Fences;
import java.util.BitSet;

/**
 * Hands out the pages of the table file, going round it. Slices are freed in the order in which
 * they were written, so free pages stay in long runs and writes stay large. Page 0 is the header.
 */
final class PageAllocator {
  private final BitSet taken = new BitSet();

  /** Pages that no checkpoint names yet, which may be reused at once. */
  private final BitSet young = new BitSet();

  /** Pages that only a checkpoint still names. */
  private final BitSet retired = new BitSet();

  private int retiredPages;
  private int filePages = 1;
  private int hand = 1;

  /** Notes pages that are in use. */
  void take(Fences fences) {
    for (int i = 0; i < fences.size(); i++) {
      taken.set(Fences.pageOf(fences.address(i)));
    }
    filePages = Math.max(1, taken.length());
  }

  int allocate() {
    int page = taken.nextClearBit(hand);
    if (page >= filePages) {
      page = taken.nextClearBit(1);
    }
    filePages = Math.max(filePages, page + 1);
    hand = page + 1;
    taken.set(page);
    young.set(page);
    return page;
  }

  /** Notes that the table no longer needs some pages. */
  void retire(Fences fences, int from, int to) {
    for (int i = from; i < to; i++) {
      int page = Fences.pageOf(fences.address(i));
      if (young.get(page)) {
        taken.clear(page);
      } else {
        retired.set(page);
        retiredPages++;
      }
    }
  }

  int retiredPages() {
    return retiredPages;
  }

  /** Notes that a checkpoint may come to name every page in use. */
  void pin() {
    young.clear();
  }

  void freeRetired() {
    taken.andNot(retired);
    retired.clear();
    retiredPages = 0;
  }
}
