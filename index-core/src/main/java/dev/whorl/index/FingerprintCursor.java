package dev.whorl.index;

/**
 * Looks up fingerprints that come much in the order in which they were added, as those of a restore
 * do. It reads ahead in that order, and changes nothing.
 *
 * <p>One thread at a time may use a cursor. It sees all changes to its index, and needs no closing.
 *
 * <p>Whorl implements this interface, and may add methods to it.
 */
public interface FingerprintCursor {
  /**
   * The value of the fingerprint at {@code offset} in the array, or {@link
   * FingerprintIndex#ABSENT}.
   */
  long get(byte[] fingerprint, int offset);
}
