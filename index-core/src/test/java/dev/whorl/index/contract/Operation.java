package dev.whorl.index.contract;

/**
 * One call on one key. Most calls return the value that they found, so a read, an insert, an
 * overwrite and a removal all have this form.
 *
 * @param before the value that the call found, {@link #ANY} or {@link #anyBut}
 * @param after the value that it left, or {@link #SAME}
 * @param start a tick of the history's clock before the call
 * @param end a tick after its result
 */
record Operation(long id, long before, long after, long start, long end) {
  /** What a batch finds, since it does not tell. */
  static final long ANY = -2;

  /** What a failed compare-and-set leaves. */
  static final long SAME = -2;

  /** What a failed compare-and-set finds. */
  static long anyBut(long value) {
    return -4 - value;
  }

  boolean canFind(long value) {
    return before < ANY ? before != anyBut(value) : before == ANY || before == value;
  }

  boolean isRead() {
    return after == SAME || after == before;
  }
}
