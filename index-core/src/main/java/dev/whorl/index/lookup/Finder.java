package dev.whorl.index.lookup;

import dev.whorl.index.FingerprintIndex;

/** Finds keys in one kind of table. */
public interface Finder {
  /** The value of a key, or {@link FingerprintIndex#ABSENT}. Calls may run side by side. */
  long get(byte[] key, int offset);

  /**
   * Does {@link #get} for the keys numbered {@code from} up to {@code to}, with their reads
   * overlapping.
   */
  void getAll(byte[] keys, int from, int to, long[] values);

  /**
   * Counts the lookups of {@link #get} and {@link #getAll} once their results stand, where those do
   * not count themselves.
   */
  default void count(int lookups) {}

  /** Eager lookup, with exclusive access: whether the key is there. A hit moves the probe. */
  boolean find(Probe probe, long hash, byte[] key, int offset);
}
