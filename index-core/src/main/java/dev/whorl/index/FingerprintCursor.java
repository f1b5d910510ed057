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

  /** The same, which on a hit also copies the entry's payload into {@code payload}. */
  long get(byte[] fingerprint, int offset, byte[] payload);

  /**
   * The same from memory alone, for a caller who can do without the answer. It never waits and
   * reads no block device, so {@link FingerprintIndex#ABSENT} means only that the fingerprint is
   * not at hand. A stream keeps the entries just ahead of its duplicates at hand.
   */
  long peek(byte[] fingerprint, int offset, byte[] payload);
}
