package dev.whorl.cli.trace;

import dev.whorl.device.StorageException;
import java.io.IOException;
import java.io.OutputStream;
import java.util.HexFormat;

/** Writes a trace: for each chunk a line with its fingerprint in hex, a space and its length. */
public final class TraceWriter {
  private static final HexFormat HEX = HexFormat.of();
  private static final int MAX_LINE_BYTES = 2 * 64 + " 2147483647\n".length();

  private final OutputStream out;
  private final String name;
  private final byte[] buffer = new byte[64 << 10];
  private int filled;
  private long chunks;

  /**
   * Writes to a stream, which errors call {@code name}. The caller closes it, after {@link #flush}.
   */
  public TraceWriter(OutputStream out, String name) {
    this.out = out;
    this.name = name;
  }

  /** Adds a chunk, whose fingerprint has at most 64 bytes. */
  public void write(byte[] fingerprint, int length) {
    if (buffer.length - filled < MAX_LINE_BYTES) {
      flush();
    }
    for (byte b : fingerprint) {
      buffer[filled++] = (byte) HEX.toHighHexDigit(b);
      buffer[filled++] = (byte) HEX.toLowHexDigit(b);
    }
    buffer[filled++] = ' ';
    writeDecimal(length);
    buffer[filled++] = '\n';
    chunks++;
  }

  /** The number of chunks added. */
  public long chunks() {
    return chunks;
  }

  /** Passes all lines on to the stream. */
  public void flush() {
    try {
      out.write(buffer, 0, filled);
      filled = 0;
    } catch (IOException e) {
      throw new StorageException("cannot write " + name + ": " + e.getMessage(), e);
    }
  }

  private void writeDecimal(int value) {
    if (value >= 10) {
      writeDecimal(value / 10);
    }
    buffer[filled++] = (byte) ('0' + value % 10);
  }
}
