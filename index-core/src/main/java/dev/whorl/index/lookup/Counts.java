package dev.whorl.index.lookup;

import java.util.concurrent.atomic.AtomicLongArray;

/**
 * Exact counters that many threads raise without an atomic instruction, which would stop a
 * processor from overlapping one lookup's cache misses with the next one's. A thread owns a stripe;
 * one that finds its stripe taken uses a shared one atomically.
 */
public final class Counts {
  private static final int STRIPES = 64;

  /** Longs in a stripe: the owner's id, the counters, and padding to whole cache lines. */
  private static final int STRIDE = 32;

  private final AtomicLongArray cells = new AtomicLongArray((STRIPES + 1) * STRIDE);

  public void add(Count count, long amount) {
    long thread = Thread.currentThread().threadId();
    int stripe = (int) (thread & (STRIPES - 1)) * STRIDE;
    long owner = cells.getPlain(stripe);
    if (owner == thread || (owner == 0 && cells.compareAndSet(stripe, 0, thread))) {
      int cell = stripe + cellOf(count);
      cells.setOpaque(cell, cells.getPlain(cell) + amount);
    } else {
      cells.addAndGet(STRIPES * STRIDE + cellOf(count), amount);
    }
  }

  public long sum(Count count) {
    long sum = 0;
    for (int stripe = 0; stripe <= STRIPES; stripe++) {
      sum += cells.get(stripe * STRIDE + cellOf(count));
    }
    return sum;
  }

  @SuppressWarnings("EnumOrdinal") // The order is never stored.
  private static int cellOf(Count count) {
    return 1 + count.ordinal();
  }
}
