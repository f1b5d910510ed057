package dev.whorl.flashcache.policy;

import java.util.Arrays;

/** The contents of each unit. They are linked only where a unit can have several. */
final class Members {
  private static final int NONE = Lists.NONE;

  private final int[] heads;
  private final boolean several;
  private int[] next = {};
  private int[] previous = {};

  Members(int units, boolean several) {
    this.several = several;
    heads = new int[units];
    Arrays.fill(heads, NONE);
  }

  int any(int unit) {
    return heads[unit];
  }

  void add(int unit, int content) {
    if (several) {
      if (content >= next.length) {
        next = Arrays.copyOf(next, content + content / 4 + 64);
        previous = Arrays.copyOf(previous, next.length);
      }
      next[content] = heads[unit];
      previous[content] = NONE;
      if (heads[unit] != NONE) {
        previous[heads[unit]] = content;
      }
    }
    heads[unit] = content;
  }

  void remove(int unit, int content) {
    int after = several ? next[content] : NONE;
    if (heads[unit] == content) {
      heads[unit] = after;
    } else {
      next[previous[content]] = after;
    }
    if (after != NONE) {
      previous[after] = previous[content];
    }
  }
}
