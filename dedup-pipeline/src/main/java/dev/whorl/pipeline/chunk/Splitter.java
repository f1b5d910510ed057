package dev.whorl.pipeline.chunk;

import java.util.Arrays;
import java.util.Objects;

/** Cuts a stream that arrives in pieces of any size, on the calling thread. */
public final class Splitter {
  /** Takes chunks in order. */
  @FunctionalInterface
  public interface Sink {
    /** Takes one chunk. The array is reused after the call. */
    void accept(byte[] bytes, int offset, int length);
  }

  private final Chunker chunker;
  private final Sink sink;
  private byte[] buffer = new byte[0];
  private int filled;

  public Splitter(Chunker chunker, Sink sink) {
    this.chunker = chunker;
    this.sink = sink;
  }

  /** Appends bytes. The buffer grows as needed, up to two of the longest chunks. */
  public void write(byte[] bytes, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    int capacity = 2 * chunker.maxBytes();
    for (int done = 0; done < length; ) {
      int count = Math.min(length - done, capacity - filled);
      if (filled + count > buffer.length) {
        buffer =
            Arrays.copyOf(buffer, Math.min(capacity, Math.max(filled + count, 2 * buffer.length)));
      }
      System.arraycopy(bytes, offset + done, buffer, filled, count);
      filled += count;
      done += count;
      if (filled == capacity) {
        cutWhileThereAre(chunker.maxBytes());
      }
    }
  }

  /** Ends the stream. What is written afterwards begins another. */
  public void finish() {
    cutWhileThereAre(1);
  }

  private void cutWhileThereAre(int bytes) {
    int start = 0;
    while (filled - start >= bytes) {
      int end = chunker.cut(buffer, start, filled);
      sink.accept(buffer, start, end - start);
      start = end;
    }
    filled -= start;
    System.arraycopy(buffer, start, buffer, 0, filled);
  }
}
