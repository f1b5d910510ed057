package dev.whorl.pipeline.export;

import dev.whorl.pipeline.report.Reporter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The stream that a dump goes to. Its failures are plain {@link UncheckedIOException}s, never taken
 * for the repository's.
 */
final class Sink {
  private final OutputStream out;
  private final byte[] buffer = new byte[64 << 10];
  private int length;
  private long position;

  Sink(OutputStream out) {
    this.out = out;
  }

  /** The bytes written so far. */
  long position() {
    return position;
  }

  void write(byte[] bytes) {
    write(ByteBuffer.wrap(bytes));
  }

  void write(ByteBuffer bytes) {
    while (bytes.hasRemaining()) {
      int count = Math.min(bytes.remaining(), buffer.length - length);
      bytes.get(buffer, length, count);
      advance(count);
    }
  }

  /** Writes zeros up to a position. */
  void fillTo(long end) {
    while (position < end) {
      int count = (int) Math.min(end - position, buffer.length - length);
      Arrays.fill(buffer, length, length + count, (byte) 0);
      advance(count);
    }
  }

  void flush() {
    Reporter.checkInterrupt();
    try {
      out.write(buffer, 0, length);
      out.flush();
      length = 0;
    } catch (IOException e) {
      throw new UncheckedIOException("cannot write the dump: " + e.getMessage(), e);
    }
  }

  private void advance(int count) {
    length += count;
    position += count;
    if (length == buffer.length) {
      flush();
    }
  }
}
