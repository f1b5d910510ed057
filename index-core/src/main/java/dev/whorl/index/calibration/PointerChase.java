package dev.whorl.index.calibration;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Times loads from memory, each of which needs the one before. Every cache line holds the offset of
 * another, in one cycle through all of them that no prefetcher can foresee.
 */
final class PointerChase {
  static final int LINE_BYTES = 64;

  private static final int BATCH_LOADS = 128;
  private static final int MOST_BATCHES = 4096;

  private final ByteBuffer memory;
  private int offset;

  /** Overwrites the largest part of {@code segment} whose size is a power of two. */
  PointerChase(MemorySegment segment) {
    memory = segment.asByteBuffer().order(ByteOrder.nativeOrder());
    int lines = Integer.highestOneBit(memory.capacity() / LINE_BYTES);
    for (int line = 0; line < lines; line++) {
      // A congruential generator with a full period, for any power of two.
      int next = (line * 1_664_525 + 1_013_904_223) & (lines - 1);
      memory.putInt(line * LINE_BYTES, next * LINE_BYTES);
    }
  }

  /** The time of a load, as means over batches: the clock is too slow for a single one. */
  Timings loads(Deadline deadline) {
    Timings loads = new Timings(MOST_BATCHES);
    do {
      long start = System.nanoTime();
      followBatch();
      loads.addSince(start, BATCH_LOADS);
    } while (!loads.isFull() && !deadline.hasPassed());
    return loads;
  }

  private void followBatch() {
    int at = offset;
    for (int load = 0; load < BATCH_LOADS; load++) {
      at = memory.getInt(at);
    }
    offset = at;
  }
}
