package dev.whorl.device.io;

import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Reads of one file that may be in flight together, each into its own part of a buffer. It is
 * reused, and allocates nothing once it has grown. One thread fills it and hands it to {@link
 * DiskFile#read(ReadBatch, int)}. The buffer's arena must stay open until that call has returned.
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

  /** The length of a read in pages, or once the batch has run, what is missing of it. */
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

  /** The address of the buffer, for the kernel to write to. */
  long bufferAddress() {
    // Throws if the buffer has been freed, or is confined to another thread.
    var _ = buffer.segment().get(ValueLayout.JAVA_BYTE, 0);
    return buffer.segment().address();
  }

  /** Where in the buffer a read goes, in bytes. */
  int bufferOffset(int read) {
    return views.get(read).position();
  }

  /** Notes that a read has been carried out by other means than {@link #run}. */
  void finish(int read) {
    ByteBuffer view = views.get(read);
    view.position(view.limit());
  }

  /** Carries out one of the reads, unless it is finished. */
  void run(DiskFile file, int read) {
    if (views.get(read).hasRemaining()) {
      file.read(views.get(read), firstPages[read] * Pages.BYTES);
    }
  }
}
