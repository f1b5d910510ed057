package dev.whorl.volume.table;

import dev.whorl.device.io.LittleEndian;
import dev.whorl.index.FingerprintIndex;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;

/** Fingerprints and their blocks in order of arrival, which can be looked up. Not thread-safe. */
public final class NewBlocks {
  private static final int KEY = Digest.KEY_BYTES;
  private static final int FIRST_CAPACITY = 16;

  /** Keeps a client from choosing fingerprints that crowd one place. */
  private final long multiplier = ThreadLocalRandom.current().nextLong() | 1;

  private byte[] keys = new byte[FIRST_CAPACITY * KEY];
  private long[] blocks = new long[FIRST_CAPACITY];

  /** Open addressing; each is one more than a rank, or 0. */
  private int[] slots = new int[2 * FIRST_CAPACITY];

  private int size;

  public int size() {
    return size;
  }

  /** The block of the fingerprint that is so-manyth in {@code from}, or 0. */
  public long get(byte[] from, int number) {
    int rank = slots[slotOf(from, number)] - 1;
    return rank < 0 ? 0 : blocks[rank];
  }

  public void put(byte[] from, int number, long block) {
    if (size == blocks.length) {
      grow();
    }
    int slot = slotOf(from, number);
    if (slots[slot] == 0) {
      System.arraycopy(from, number * KEY, keys, size * KEY, KEY);
      slots[slot] = ++size;
    }
    blocks[slots[slot] - 1] = block;
  }

  public void forEach(FingerprintIndex.EntryVisitor visitor) {
    byte[] key = new byte[KEY];
    for (int rank = 0; rank < size; rank++) {
      System.arraycopy(keys, rank * KEY, key, 0, KEY);
      visitor.visit(key, blocks[rank]);
    }
  }

  private int slotOf(byte[] from, int number) {
    int at = number * KEY;
    long mixed = LittleEndian.getLong(from, at) * multiplier;
    mixed = (Long.rotateLeft(mixed, 32) + LittleEndian.getLong(from, at + 8)) * multiplier;
    int slot = (int) Math.unsignedMultiplyHigh(mixed, slots.length);
    while (slots[slot] != 0
        && !Arrays.equals(keys, (slots[slot] - 1) * KEY, slots[slot] * KEY, from, at, at + KEY)) {
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }

  private void grow() {
    keys = Arrays.copyOf(keys, 2 * keys.length);
    blocks = Arrays.copyOf(blocks, 2 * blocks.length);
    slots = new int[2 * blocks.length];
    for (int rank = 0; rank < size; rank++) {
      slots[slotOf(keys, rank)] = rank + 1;
    }
  }
}
