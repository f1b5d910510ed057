package dev.whorl.pipeline.assembly;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The memory that the areas and the cache share, so that what one gives up the other can use at
 * once. Areas are taken from the bottom and cached chunks from the top, which keeps areas in long
 * runs. A slab is allocated when it is first needed.
 */
final class PagePool {
  private static final int PAGE_BYTES = 1 << 10;
  private static final int SLAB_PAGES = 1 << 10;

  /** Bytes that lie in runs of pages. Threads may write to different parts at once. */
  final class Span {
    /** For each run, which stays within a slab, its first page. */
    private final int[] firstPages;

    /** For each run, where in the span it ends. */
    private final int[] ends;

    private Span(int[] firstPages, int[] ends) {
      this.firstPages = firstPages;
      this.ends = ends;
    }

    /** The bytes from {@code position} on, up to {@code limit} or the end of their run. */
    ByteBuffer slice(int position, int limit) {
      int found = Arrays.binarySearch(ends, position);
      int run = found < 0 ? -found - 1 : found + 1;
      int page = firstPages[run];
      return Objects.requireNonNull(slabs[page / SLAB_PAGES])
          .slice(
              page % SLAB_PAGES * PAGE_BYTES + position - start(run),
              Math.min(limit, ends[run]) - position);
    }

    void put(int position, byte[] bytes, int offset, int length) {
      for (int done = 0; done < length; ) {
        ByteBuffer part = slice(position + done, position + length);
        part.put(0, bytes, offset + done, part.remaining());
        done += part.remaining();
      }
    }

    /** Puts the first {@code length} bytes of another span at {@code position}. */
    void put(int position, Span from, int length) {
      for (int done = 0; done < length; ) {
        ByteBuffer part = from.slice(done, length);
        ByteBuffer into = slice(position + done, position + done + part.remaining());
        into.put(0, part, 0, into.remaining());
        done += into.remaining();
      }
    }

    void free() {
      for (int run = 0; run < ends.length; run++) {
        int count = (ends[run] - start(run)) / PAGE_BYTES;
        used.clear(firstPages[run], firstPages[run] + count);
        freePages += count;
        lowest = Math.min(lowest, firstPages[run]);
        highest = Math.max(highest, firstPages[run] + count - 1);
      }
    }

    private int start(int run) {
      return run == 0 ? 0 : ends[run - 1];
    }
  }

  private final int pages;
  private final @Nullable ByteBuffer[] slabs;
  private final BitSet used;
  private int freePages;

  /** No page below the one, or above the other, is free. */
  private int lowest;

  private int highest;

  PagePool(long bytes) {
    pages = Math.toIntExact(bytes / PAGE_BYTES);
    slabs = new ByteBuffer[Math.ceilDiv(pages, SLAB_PAGES)];
    used = new BitSet(pages);
    freePages = pages;
    highest = pages - 1;
  }

  /** What a span of this length takes. */
  static long rounded(long bytes) {
    return Math.ceilDiv(bytes, PAGE_BYTES) * PAGE_BYTES;
  }

  long bytes() {
    return (long) pages * PAGE_BYTES;
  }

  long freeBytes() {
    return (long) freePages * PAGE_BYTES;
  }

  Span takeForArea(int bytes) {
    return take(bytes, 1);
  }

  Span takeForCache(int bytes) {
    return take(bytes, -1);
  }

  private Span take(int bytes, int direction) {
    int count = Math.ceilDiv(bytes, PAGE_BYTES);
    if (count > freePages) {
      throw new IllegalStateException("a round was planned beyond its budget");
    }
    freePages -= count;
    int[] firstPages = new int[1];
    int[] ends = new int[1];
    int runs = 0;
    for (int taken = 0; taken < count; runs++) {
      int from = direction > 0 ? used.nextClearBit(lowest) : used.previousClearBit(highest);
      int length = freeRun(from, direction, count - taken);
      int first = direction > 0 ? from : from - length + 1;
      claim(first, length);
      if (direction > 0) {
        lowest = first + length;
      } else {
        highest = first - 1;
      }
      if (runs == ends.length) {
        firstPages = Arrays.copyOf(firstPages, 2 * runs);
        ends = Arrays.copyOf(ends, 2 * runs);
      }
      taken += length;
      firstPages[runs] = first;
      ends[runs] = taken * PAGE_BYTES;
    }
    return new Span(Arrays.copyOf(firstPages, runs), Arrays.copyOf(ends, runs));
  }

  private int freeRun(int from, int direction, int most) {
    int inSlab =
        direction > 0
            ? Math.min(SLAB_PAGES - from % SLAB_PAGES, pages - from)
            : from % SLAB_PAGES + 1;
    int length = 1;
    while (length < Math.min(most, inSlab) && !used.get(from + direction * length)) {
      length++;
    }
    return length;
  }

  private void claim(int first, int count) {
    used.set(first, first + count);
    int slab = first / SLAB_PAGES;
    if (slabs[slab] == null) {
      slabs[slab] =
          ByteBuffer.allocateDirect(Math.min(SLAB_PAGES, pages - slab * SLAB_PAGES) * PAGE_BYTES);
    }
  }
}
