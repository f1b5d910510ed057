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

  /** Gives a verdict to every fingerprint that waits. */
  void flush();

  /** Flushes, and frees the stream's buffer. Closing twice is harmless. */
  @Override
  void close();
}
