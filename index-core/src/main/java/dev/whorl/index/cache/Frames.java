package dev.whorl.index.cache;

import dev.whorl.device.io.Pages;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * Blocks by number, evicted in the order in which they came, so that a run that was read together
 * leaves together. Memory is taken a slab at a time as it fills.
 *
 * <p>One thread at a time may {@link #put}. Readers take no lock: each frame has a version that is
 * odd while it is being filled, and a reader checks that it has not moved.
 */
final class Frames implements AutoCloseable {
  /** A frame's block, its number and version, and its share of the hash slots. */
  static final int BYTES_PER_FRAME = Pages.BYTES + 2 * Long.BYTES + 4 * Integer.BYTES;

  private static final int SLAB_FRAMES = 64;
  private static final long NO_BLOCK = -1;

  private final Arena arena = Arena.ofShared();

  /** By frame: the version, and then the block. */
  private final AtomicLongArray states;

  /** Linear probing over frame numbers plus one. A reader may overlook one that is being moved. */
  private final AtomicIntegerArray slots;

  private final MemorySegment[] slabs;
  private final int capacity;
  private volatile int allocated;
  private int hand;

  Frames(int capacity) {
    this.capacity = capacity;
    states = new AtomicLongArray(2 * capacity);
    for (int frame = 0; frame < capacity; frame++) {
      states.setPlain(2 * frame + 1, NO_BLOCK);
    }
    slots = new AtomicIntegerArray(Integer.highestOneBit(capacity) * 4);
    slabs = new MemorySegment[Math.ceilDiv(capacity, SLAB_FRAMES)];
  }

  int capacity() {
    return capacity;
  }

  long memoryBytes() {
    return (long) allocated * Pages.BYTES
        + (long) states.length() * Long.BYTES
        + (long) slots.length() * Integer.BYTES;
  }

  /** The frame that held a block a moment ago, or -1. */
  int find(long block) {
    for (int slot = home(block), frame;
        (frame = slots.getAcquire(slot) - 1) >= 0;
        slot = after(slot)) {
      if (block(frame) == block) {
        return frame;
      }
    }
    return -1;
  }

  /** To be taken before the frame's block and bytes are read. */
  long version(int frame) {
    return states.getAcquire(2 * frame);
  }

  /** Whether all that was read of a frame since its version was taken belongs together. */
  boolean isUnchanged(int frame, long version) {
    VarHandle.acquireFence();
    return (version & 1) == 0 && version(frame) == version;
  }

  /** The block that a frame holds, or -1. */
  long block(int frame) {
    return states.getAcquire(2 * frame + 1);
  }

  MemorySegment segment(int frame) {
    return slabs[frame / SLAB_FRAMES];
  }

  /** Where a frame lies in its {@link #segment}. */
  static long offset(int frame) {
    return (long) (frame % SLAB_FRAMES) * Pages.BYTES;
  }

  /** The frame that was filled so many puts ago. */
  int recent(int age) {
    return Math.floorMod(hand - 1 - age, capacity);
  }

  /** Copies a block that is not here in over the oldest, and returns its frame. */
  int put(long block, MemorySegment from, long offset) {
    int frame = hand;
    if (frame == allocated) {
      int frames = Math.min(SLAB_FRAMES, capacity - frame);
      slabs[frame / SLAB_FRAMES] = arena.allocate((long) frames * Pages.BYTES, 64);
      allocated = frame + frames;
    } else if (block(frame) != NO_BLOCK) {
      unlink(frame);
    }
    hand = frame + 1 == capacity ? 0 : frame + 1;
    long version = version(frame);
    states.setOpaque(2 * frame, version + 1);
    VarHandle.storeStoreFence();
    MemorySegment.copy(from, offset, segment(frame), offset(frame), Pages.BYTES);
    states.setRelease(2 * frame + 1, block);
    states.setRelease(2 * frame, version + 2);
    int slot = home(block);
    while (slots.getPlain(slot) != 0) {
      slot = after(slot);
    }
    slots.setRelease(slot, frame + 1);
    return frame;
  }

  private void unlink(int frame) {
    int gap = home(block(frame));
    while (slots.getPlain(gap) != frame + 1) {
      gap = after(gap);
    }
    int mask = slots.length() - 1;
    for (int slot = after(gap); slots.getPlain(slot) != 0; slot = after(slot)) {
      if (((slot - home(block(slots.getPlain(slot) - 1))) & mask) >= ((slot - gap) & mask)) {
        slots.setRelease(gap, slots.getPlain(slot));
        gap = slot;
      }
    }
    slots.setRelease(gap, 0);
  }

  private int after(int slot) {
    return (slot + 1) & (slots.length() - 1);
  }

  private int home(long block) {
    return (int) Math.unsignedMultiplyHigh(block * 0x9E3779B97F4A7C15L, slots.length());
  }

  @Override
  public void close() {
    arena.close();
  }
}
