package dev.whorl.device.io;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Reads of one file that may be in flight together, each into its own part of a buffer. It is
 * reused, and allocates nothing once it has grown. One thread fills it and hands it to {@link
 * DiskFile#read(ReadBatch, int)}.
 */
public final class ReadBatch {
  private final Pages buffer;
  private final List<ByteBuffer> views = new ArrayList<>();
  private long[] firstPages = new long[16];
  private int size;
  private int usedPages;

  // The state of a parallel run, which ParallelReads keeps here so as not to allocate.
  final AtomicInteger next = new AtomicInteger();
  final AtomicInteger helpers = new AtomicInteger();
  volatile @Nullable Throwable failure;

  public ReadBatch(Pages buffer) {
    this.buffer = buffer;
  }

  public void clear() {
    size = 0;
    usedPages = 0;
  }

  public int size() {
    return size;
  }

  /** The file page at which a read begins. */
  public long firstPage(int read) {
    return firstPages[read];
  }

  /** The length of a read in pages. */
  public int pages(int read) {
    return views.get(read).remaining() / Pages.BYTES;
  }

  /**
   * Asks for the file's pages from {@code first} to {@code last}. They join the previous read if
   * they begin within it or at most {@code gapPages} after it.
   *
   * @return where in the buffer page {@code first} will be, or -1 if there is no room
   */
  public int add(long first, long last, int gapPages) {
    if (size > 0) {
      long start = firstPages[size - 1];
      int length = pages(size - 1);
      int base = usedPages - length;
      if (first >= start
          && first <= start + length + gapPages
          && base + last - start < buffer.count()) {
        usedPages = Math.max(usedPages, base + (int) (last - start) + 1);
        views.get(size - 1).limit(usedPages * Pages.BYTES);
        return base + (int) (first - start);
      }
    }
    int base = usedPages;
    if (base + last - first >= buffer.count()) {
      return -1;
    }
    if (size == views.size()) {
      views.add(buffer.segment().asByteBuffer());
      firstPages = size < firstPages.length ? firstPages : Arrays.copyOf(firstPages, 2 * size);
    }
    usedPages += (int) (last - first) + 1;
    views.get(size).limit(usedPages * Pages.BYTES).position(base * Pages.BYTES);
    firstPages[size++] = first;
    return base;
  }

  /** Carries out one of the reads. */
  void run(DiskFile file, int read) {
    file.read(views.get(read), firstPages[read] * Pages.BYTES);
  }
}
