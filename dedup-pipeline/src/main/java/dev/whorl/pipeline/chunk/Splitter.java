package dev.whorl.pipeline.chunk;

import java.nio.ByteBuffer;
import java.util.Arrays;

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
    if (length < buffer.length - filled) {
      System.arraycopy(bytes, offset, buffer, filled, length);
      filled += length;
    } else {
      write(ByteBuffer.wrap(bytes, offset, length));
    }
  }

  /** The same for what remains of a buffer, which it consumes. */
  public void write(ByteBuffer bytes) {
    int capacity = 2 * chunker.maxBytes();
    while (bytes.hasRemaining()) {
      int count = Math.min(bytes.remaining(), capacity - filled);
      if (filled + count > buffer.length) {
        buffer =
            Arrays.copyOf(buffer, Math.min(capacity, Math.max(filled + count, 2 * buffer.length)));
      }
      bytes.get(buffer, filled, count);
      filled += count;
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
