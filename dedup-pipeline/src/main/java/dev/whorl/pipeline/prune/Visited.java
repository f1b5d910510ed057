package dev.whorl.pipeline.prune;

import dev.whorl.pipeline.chunk.Fingerprints;
import java.nio.ByteBuffer;

/**
 * The listings and recipes that a walk has been through, each with a number. It forgets none, so
 * what snapshots share is walked once.
 *
 * <p>It is a hash table with linear probing, at most half full. A slot is chosen by the high bits
 * of the key, so growing copies the slots in order.
 *
 * <pre>
 *  slot: | the first 128 bits of the description's SHA-256: 4 ints | number + 1, or 0 if empty |
 * </pre>
 */
final class Visited {
  static final int ABSENT = -1;

  private static final int KEY_INTS = 4;
  private static final int SLOT_INTS = KEY_INTS + 1;

  private final PagedInts pages;
  private final Fingerprints hashes = new Fingerprints();
  private int bits = 8;
  private long start;
  private long size;

  Visited(PagedInts pages) {
    this.pages = pages;
    start = pages.allocate((long) SLOT_INTS << bits);
  }

  /** The key of what a buffer describes, up to its position. */
  int[] key(ByteBuffer description) {
    byte[] hash = new byte[Fingerprints.BYTES];
    hashes.compute(description.array(), description.arrayOffset(), description.position(), hash, 0);
    int[] key = new int[KEY_INTS];
    ByteBuffer.wrap(hash).asIntBuffer().get(key);
    return key;
  }

  /** The number that was put with a key, or {@link #ABSENT}. */
  int get(int[] key) {
    return pages.get(slotOf(key) + KEY_INTS) - 1;
  }

  /** Adds a key with a number that is not negative. */
  void put(int[] key, int number) {
    if (2 * ++size > 1L << bits) {
      grow();
    }
    store(key, number);
  }

  private void store(int[] key, int number) {
    long slot = slotOf(key);
    for (int i = 0; i < KEY_INTS; i++) {
      pages.set(slot + i, key[i]);
    }
    pages.set(slot + KEY_INTS, number + 1);
  }

  /** The position of the slot that holds a key, or of the empty one where it belongs. */
  private long slotOf(int[] key) {
    long hash = (long) key[0] << Integer.SIZE | Integer.toUnsignedLong(key[1]);
    for (long number = hash >>> (Long.SIZE - bits); ; number = (number + 1) & ((1L << bits) - 1)) {
      long slot = start + number * SLOT_INTS;
      if (pages.get(slot + KEY_INTS) == 0 || holds(slot, key)) {
        return slot;
      }
    }
  }

  private boolean holds(long slot, int[] key) {
    for (int i = 0; i < KEY_INTS; i++) {
      if (pages.get(slot + i) != key[i]) {
        return false;
      }
    }
    return true;
  }

  private void grow() {
    long from = start;
    long end = start + ((long) SLOT_INTS << bits);
    bits++;
    start = pages.allocate((long) SLOT_INTS << bits);
    int[] key = new int[KEY_INTS];
    for (long slot = from; slot < end; slot += SLOT_INTS) {
      int number = pages.get(slot + KEY_INTS) - 1;
      if (number != ABSENT) {
        for (int i = 0; i < KEY_INTS; i++) {
          key[i] = pages.get(slot + i);
        }
        store(key, number);
      }
    }
  }
}
