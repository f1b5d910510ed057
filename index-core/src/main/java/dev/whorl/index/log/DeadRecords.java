package dev.whorl.index.log;

import dev.whorl.device.io.LittleEndian;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The positions that hold no entry: tombstones, and the records that they killed. Tables and caches
 * ask here, so a removal need not reach them. It is a bit a record, in pages that exist only where
 * something died.
 */
public final class DeadRecords implements AutoCloseable {
  private static final int PAGE_SHIFT = 15;
  private static final int PAGE_BYTES = 1 << (PAGE_SHIFT - 3);

  private final Arena arena = Arena.ofShared();
  private @Nullable MemorySegment[] pages = new MemorySegment[0];
  private int pageCount;
  private long count;

  public long count() {
    return count;
  }

  public long memoryBytes() {
    return (long) pageCount * PAGE_BYTES;
  }

  public boolean contains(long position) {
    @Nullable MemorySegment[] known = pages;
    long number = position >>> PAGE_SHIFT;
    MemorySegment page = number < known.length ? known[(int) number] : null;
    return page != null
        && (page.get(LittleEndian.LONG, wordOffset(position)) & (1L << position)) != 0;
  }

  /** Notes a tombstone, and the record that it kills. */
  public void kill(long tombstone, long victim) {
    add(tombstone);
    add(victim);
    count += 2;
  }

  private void add(long position) {
    MemorySegment page = page((int) (position >>> PAGE_SHIFT));
    long offset = wordOffset(position);
    page.set(LittleEndian.LONG, offset, page.get(LittleEndian.LONG, offset) | (1L << position));
  }

  private static long wordOffset(long position) {
    return (position >>> 3) & (PAGE_BYTES - Long.BYTES);
  }

  private MemorySegment page(int number) {
    if (number >= pages.length) {
      pages = Arrays.copyOf(pages, Math.max(number + 1, pages.length * 2));
    }
    MemorySegment page = pages[number];
    if (page == null) {
      page = arena.allocate(PAGE_BYTES, Long.BYTES);
      pages[number] = page;
      pageCount++;
    }
    return page;
  }

  public void save(StateWriter out) {
    out.putLong(count);
    out.putLong(pageCount);
    for (int number = 0; number < pages.length; number++) {
      MemorySegment page = pages[number];
      if (page != null) {
        out.putLong(number);
        out.put(page);
      }
    }
  }

  /** Loads what {@link #save} wrote of a log of so many records. */
  public void load(StateReader in, long records) {
    count = in.getLong(records);
    for (int left = in.getCount(Long.BYTES + PAGE_BYTES); left > 0; left--) {
      in.get(page((int) in.getLong(records >>> PAGE_SHIFT)));
    }
  }

  @Override
  public void close() {
    arena.close();
  }
}
