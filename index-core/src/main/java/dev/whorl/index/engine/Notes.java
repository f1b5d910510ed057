package dev.whorl.index.engine;

import dev.whorl.index.FingerprintIndex;
import java.util.Optional;
import java.util.function.LongUnaryOperator;

/**
 * The <em>note</em> of each entry, in an index from {@link Engine#openNoted}: a number that lies
 * beside the value in the log, and so comes into the cache with every prefetch. A note is advice.
 * It is 0 at first and after a change of the value, and a crash may bring back an earlier one.
 */
public interface Notes {
  /** The note of a key that is absent, or is not in memory. */
  long UNKNOWN = -1;

  /** Reads notes. One thread at a time may use it. */
  @FunctionalInterface
  interface Reader {
    /**
     * The note of a key, from what is in memory now. It never waits, so beside a change it may miss
     * a key. It never finds a key that was never added.
     */
    long peek(byte[] key, int offset);
  }

  /** Those of an index, if it has any. */
  static Optional<Notes> of(FingerprintIndex index) {
    return index instanceof Index ours && ours.noted
        ? Optional.of(new IndexNotes(ours))
        : Optional.empty();
  }

  Reader reader();

  /**
   * Changes the note of a key, if that is in memory, as it is just after its verdict unless a
   * compaction came between. This is free for a key that was added just now. Otherwise a new note
   * moves the entry to the end of the log.
   *
   * @param change gives no negative number. Of two updates that race, one may be lost.
   */
  void update(byte[] key, int offset, LongUnaryOperator change);
}
