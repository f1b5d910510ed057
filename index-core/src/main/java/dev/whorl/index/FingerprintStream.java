package dev.whorl.index;

/**
 * Deduplicates fingerprints in the order of their data. Each one is added unless the index has it,
 * and gets one verdict: at once under eager lookup, and maybe later and out of order under lazy
 * lookup. The verdicts are the same either way.
 *
 * <p>One thread at a time may use a stream, and the listener runs on that thread, inside {@link
 * #submit}, {@link #flush} or {@link #close}. Many streams may run on one index.
 */
public interface FingerprintStream extends AutoCloseable {
  /**
   * Submits the fingerprint at {@code offset} in the array, which may be reused at once.
   *
   * @param value what to store if it is new
   * @return its ticket: the number of fingerprints that were submitted before it
   */
  long submit(byte[] fingerprint, int offset, long value);

  /** The number of fingerprints that have no verdict yet. */
  int waiting();

  /**
   * Says that the caller flushes before more than so many fingerprints wait, as when it keeps the
   * data of each. Lazy lookup then shares fewer reads, which {@link Lookup#AUTO} takes into
   * account. It may be called again when the limit changes.
   *
   * @throws IllegalArgumentException if the limit is under 1
   */
  default void limitWaiting(int fingerprints) {}

  /** Gives a verdict to every fingerprint that waits. */
  void flush();

  /**
   * Closes without a flush. The fingerprints that wait are not added, and get no verdict. An
   * implementation that cannot drop them flushes.
   */
  default void discard() {
    close();
  }

  /** Flushes, and frees the stream's buffer. Closing twice is harmless. */
  @Override
  void close();
}
