package dev.whorl.index.log;

import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The positions that hold no entry: tombstones, and the records that they killed. Tables and caches
 * ask here, so a removal need not reach them. A key has one live record at most, so they may be
 * searched in any order.
 *
 * <p>It is a bit a record, in pages that exist only where something died. One thread at a time may
 * kill, and any may ask.
 */
public final class DeadRecords {
  private static final int PAGE_SHIFT = 15;
  private static final int PAGE_WORDS = 1 << (PAGE_SHIFT - 6);
  private static final int PAGE_BYTES = PAGE_WORDS * Long.BYTES;
  private static final VarHandle WORDS = MethodHandles.arrayElementVarHandle(long[].class);

  private volatile long[] @Nullable [] pages = new long[0][];
  private final AtomicLong count = new AtomicLong();
  private final AtomicInteger pageCount = new AtomicInteger();

  public long count() {
    return count.get();
  }

  public long memoryBytes() {
    return (long) pageCount.get() * PAGE_BYTES;
  }

  public boolean contains(long position) {
    long[] @Nullable [] known = pages;
    long number = position >>> PAGE_SHIFT;
    long[] page = number < known.length ? known[(int) number] : null;
    return page != null
        && ((long) WORDS.getAcquire(page, wordOf(position)) & (1L << position)) != 0;
  }

  /** Notes a tombstone, and the record that it kills. Doing so twice is harmless. */
  public void kill(long tombstone, long victim) {
    add(tombstone);
    add(victim);
  }

  private void add(long position) {
    long[] page = page((int) (position >>> PAGE_SHIFT));
    long word = page[wordOf(position)];
    WORDS.setRelease(page, wordOf(position), word | (1L << position));
    count.setRelease(count.getPlain() + (~word >>> position & 1));
  }

  private static int wordOf(long position) {
    return (int) (position >>> 6) & (PAGE_WORDS - 1);
  }

  private long[] page(int number) {
    long[] @Nullable [] known = pages;
    long[] page = number < known.length ? known[number] : null;
    if (page == null) {
      known = number < known.length ? known : Arrays.copyOf(known, 2 * number + 1);
      known[number] = page = new long[PAGE_WORDS];
      pages = known;
      pageCount.incrementAndGet();
    }
    return page;
  }

  /** A copy that has at least all that died before the call. Its count is not kept. */
  public DeadRecords copy() {
    long[] @Nullable [] known = pages.clone();
    Arrays.setAll(known, number -> known[number] == null ? null : known[number].clone());
    DeadRecords copy = new DeadRecords();
    copy.pages = known;
    return copy;
  }

  /**
   * Writes the set while it changes. What is written has at least all that died before the call.
   */
  public void save(StateWriter out) {
    long[] @Nullable [] known = pages.clone();
    out.putLong(Arrays.stream(known).filter(Objects::nonNull).count());
    for (int number = 0; number < known.length; number++) {
      long[] page = known[number];
      if (page != null) {
        out.putLong(number);
        out.put(MemorySegment.ofArray(page));
      }
    }
  }

  /** Loads what {@link #save} wrote, and returns one past the last dead position. */
  public long load(StateReader in, long maxRecords) {
    long end = 0;
    for (int left = in.getCount(Long.BYTES + PAGE_BYTES); left > 0; left--) {
      long number = in.getLong(Math.min(maxRecords >>> PAGE_SHIFT, Integer.MAX_VALUE / 2));
      long[] page = page((int) number);
      in.get(MemorySegment.ofArray(page));
      BitSet bits = BitSet.valueOf(page);
      count.addAndGet(bits.cardinality());
      end = Math.max(end, bits.isEmpty() ? 0 : (number << PAGE_SHIFT) + bits.length());
    }
    return end;
  }
}
