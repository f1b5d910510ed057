package dev.whorl.index.cache;

import dev.whorl.device.io.Pages;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/**
 * Pages by key, evicted in the order in which they came, so that a run that was read together
 * leaves together. Memory is taken a slab at a time as it fills. Not thread-safe.
 */
public final class FrameCache implements AutoCloseable {
  /** A frame's page, key and share of the hash slots. */
  public static final int BYTES_PER_FRAME = Pages.BYTES + Long.BYTES + 4 * Integer.BYTES;

  private static final int SLAB_FRAMES = 256;
  private static final long NO_KEY = -1;

  private final Arena arena = Arena.ofShared();
  private final long[] keys;

  /** Linear probing over frame numbers plus one. */
  private final int[] slots;

  private final MemorySegment[] slabs;
  private int allocatedFrames;
  private int hand;

  public FrameCache(int frames) {
    keys = new long[frames];
    Arrays.fill(keys, NO_KEY);
    slots = new int[Integer.highestOneBit(frames) * 4];
    slabs = new MemorySegment[Math.ceilDiv(frames, SLAB_FRAMES)];
  }

  public int capacity() {
    return keys.length;
  }

  public long memoryBytes() {
    return (long) allocatedFrames * Pages.BYTES
        + (long) keys.length * Long.BYTES
        + (long) slots.length * Integer.BYTES;
  }

  /** The frame that holds a key, or -1. */
  public int find(long key) {
    return slots[slotOf(key)] - 1;
  }

  /** The key that a frame holds, or -1. */
  public long key(int frame) {
    return keys[frame];
  }

  public MemorySegment segment(int frame) {
    return slabs[frame / SLAB_FRAMES];
  }

  /** Where a frame lies in its {@link #segment}. */
  public static long offset(int frame) {
    return (long) (frame % SLAB_FRAMES) * Pages.BYTES;
  }

  /** Copies a page in over the oldest, and returns its frame. */
  public int put(long key, Pages from, int page) {
    remove(key);
    int frame = hand;
    if (frame == allocatedFrames) {
      int frames = Math.min(SLAB_FRAMES, keys.length - frame);
      slabs[frame / SLAB_FRAMES] = arena.allocate((long) frames * Pages.BYTES, 64);
      allocatedFrames += frames;
    } else if (keys[frame] != NO_KEY) {
      remove(keys[frame]);
    }
    hand = frame + 1 == keys.length ? 0 : frame + 1;
    MemorySegment.copy(
        from.segment(), (long) page * Pages.BYTES, segment(frame), offset(frame), Pages.BYTES);
    keys[frame] = key;
    slots[slotOf(key)] = frame + 1;
    return frame;
  }

  public void remove(long key) {
    int gap = slotOf(key);
    if (slots[gap] == 0) {
      return;
    }
    keys[slots[gap] - 1] = NO_KEY;
    int mask = slots.length - 1;
    for (int slot = (gap + 1) & mask; slots[slot] != 0; slot = (slot + 1) & mask) {
      if (((slot - home(keys[slots[slot] - 1])) & mask) >= ((slot - gap) & mask)) {
        slots[gap] = slots[slot];
        gap = slot;
      }
    }
    slots[gap] = 0;
  }

  /** The slot that names a key, or the empty one where it would go. */
  private int slotOf(long key) {
    int slot = home(key);
    while (slots[slot] != 0 && keys[slots[slot] - 1] != key) {
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }

  private int home(long key) {
    return (int) Math.unsignedMultiplyHigh(key * 0x9E3779B97F4A7C15L, slots.length);
  }

  @Override
  public void close() {
    arena.close();
  }
}
