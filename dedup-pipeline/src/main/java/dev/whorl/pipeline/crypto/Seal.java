package dev.whorl.pipeline.crypto;

/**
 * Guards the numbered parts of one stored file. A part opens only under its own number, in its own
 * file. Many threads may share a seal.
 */
public interface Seal {
  /** The most that any seal adds to a part. */
  int MAX_OVERHEAD = 16;

  /** The bytes that sealing adds to a part. */
  int overhead();

  /**
   * Seals a part where it lies. The array has room for the {@link #overhead} after it. A number is
   * never used for two different parts.
   */
  void seal(int part, byte[] bytes, int offset, int length);

  /**
   * Opens a part into the start of another array, and returns whether it is what was sealed. Its
   * {@code length} is that before sealing.
   */
  boolean open(int part, byte[] sealed, int offset, int length, byte[] into);
}
