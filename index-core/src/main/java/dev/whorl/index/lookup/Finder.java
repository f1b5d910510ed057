package dev.whorl.index.lookup;

import dev.whorl.index.FingerprintIndex;

/**
 * The stages of a lookup in one kind of table. Calls of {@link #get} and {@link #getAll} may run
 * side by side; all others need exclusive access. A method that returns whether it found the key
 * moves the probe when it did.
 */
public interface Finder {
  /** The value of a key, or {@link FingerprintIndex#ABSENT}. */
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

  /** Whether {@link #mightContain} is cheaper than asking the device. */
  boolean hasFilter();

  /** False only if no live key has this hash. */
  boolean mightContain(long hash);

  /** Whether the key is at this position, as far as can be seen without a read. */
  boolean isAt(Probe probe, long position, byte[] key, int offset);

  /** Whether the key is among the prefetched runs. */
  default boolean inCache(Probe probe, long hash, byte[] key, int offset) {
    return false;
  }

  /** Whether the key was added so lately that it has not left DRAM. */
  default boolean isRecent(Probe probe, long hash, byte[] key, int offset) {
    return false;
  }

  /** Reads the log after the probe into the cache, unless it is there. Returns whether it read. */
  default boolean readAhead(Probe probe) {
    return false;
  }

  /** Has the log cached some way past a run, for readers of notes who are ahead of the probe. */
  default void stayAhead(Probe probe) {}

  /** Whether the key can be found without a read. It may also be called as a change runs. */
  boolean inMemory(Probe probe, long hash, byte[] key, int offset);

  /** The note at a position that was just found; -1 if that has left memory. */
  long noteAt(long position);

  /** Asks the device, and prefetches the neighbours of a hit. */
  boolean onDevice(Probe probe, long hash, byte[] key, int offset);

  /** The same for many keys. */
  void onDevice(Batch batch);

  /** The bucket of the device that a hash belongs to. Buckets are numbered in offset order. */
  int bucketOf(long hash);

  int buckets();

  /**
   * Whether a bucket is so large that reading it serves many lookups. Otherwise they gain by being
   * in flight together.
   */
  default boolean hasLargeBuckets() {
    return false;
  }

  /** A number that changes when hashes have moved between buckets. */
  default long layoutVersion() {
    return 0;
  }
}
