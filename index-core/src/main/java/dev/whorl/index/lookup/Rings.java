package dev.whorl.index.lookup;

/** Circular, doubly linked lists of slots. A slot is in one list at most. */
final class Rings {
  private final int[] next;
  private final int[] previous;

  Rings(int slots) {
    next = new int[slots];
    previous = new int[slots];
  }

  int next(int slot) {
    return next[slot];
  }

  int previous(int slot) {
    return previous[slot];
  }

  /** Links a slot in after a member of a list, or with {@link WaitingBuffer#NONE} starts a list. */
  void insertAfter(int member, int slot) {
    int before = member == WaitingBuffer.NONE ? slot : member;
    int after = member == WaitingBuffer.NONE ? slot : next[member];
    next[slot] = after;
    previous[slot] = before;
    next[before] = slot;
    previous[after] = slot;
  }

  /**
   * Unlinks a slot, and returns the member before it, or {@link WaitingBuffer#NONE} if it was the
   * last.
   */
  int remove(int slot) {
    int before = previous[slot];
    next[before] = next[slot];
    previous[next[slot]] = before;
    return before == slot ? WaitingBuffer.NONE : before;
  }
}
