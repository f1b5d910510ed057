package dev.whorl.index;

/**
 * Puts and removals that survive a crash together or not at all. They take effect at {@link
 * #apply}, and are durable after the next {@link FingerprintIndex#sync}. An iteration or a copy has
 * all of them or none; lookups that run meanwhile may see some before the others.
 *
 * <p>A batch changes up to 65,536 fingerprints. It copies its arguments, and acts as if its calls
 * were made in order. One thread at a time may use it.
 *
 * <p>Whorl implements this interface, and may add methods to it.
 */
public interface WriteBatch {
  /**
   * Will set the value of a fingerprint.
   *
   * @throws IllegalStateException if the batch is full
   */
  void put(byte[] fingerprint, long value);

  /** The same, which will also set the payload. */
  void put(byte[] fingerprint, long value, byte[] payload);

  /** Will remove a fingerprint. */
  void remove(byte[] fingerprint);

  /**
   * Makes the changes, and empties the batch for reuse. If it throws, no change was made and the
   * batch is as it was.
   */
  void apply();
}
