package dev.whorl.flashcache.policy;

import java.util.Arrays;

/**
 * A few doubly linked lists of numbers, each from its oldest to its newest. A number is in one at
 * most.
 */
final class Lists {
  static final int NONE = -1;

  private final int[] oldest;
  private final int[] newest;
  private final int[] sizes;
  private int[] older = {};
  private int[] newer = {};

  /** One more than the list that holds each number. */
  private byte[] owners = {};

  Lists(int lists, int capacity) {
    oldest = new int[lists];
    Arrays.fill(oldest, NONE);
    newest = oldest.clone();
    sizes = new int[lists];
    grow(capacity);
  }

  void grow(int capacity) {
    older = Arrays.copyOf(older, capacity);
    newer = Arrays.copyOf(newer, capacity);
    owners = Arrays.copyOf(owners, capacity);
  }

  int size(int list) {
    return sizes[list];
  }

  int oldest(int list) {
    return oldest[list];
  }

  int newer(int id) {
    return newer[id];
  }

  int listOf(int id) {
    return owners[id] - 1;
  }

  /** Makes a number the newest of a list, wherever it was. */
  void append(int list, int id) {
    remove(id);
    older[id] = newest[list];
    newer[id] = NONE;
    if (newest[list] == NONE) {
      oldest[list] = id;
    } else {
      newer[newest[list]] = id;
    }
    newest[list] = id;
    owners[id] = (byte) (list + 1);
    sizes[list]++;
  }

  /** Takes a number out of its list, if it is in one. */
  void remove(int id) {
    int list = listOf(id);
    if (list == NONE) {
      return;
    }
    if (older[id] == NONE) {
      oldest[list] = newer[id];
    } else {
      newer[older[id]] = newer[id];
    }
    if (newer[id] == NONE) {
      newest[list] = older[id];
    } else {
      older[newer[id]] = older[id];
    }
    owners[id] = 0;
    sizes[list]--;
  }
}
