package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.fs.BulkInput;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;

/** A stream less its aligned blocks of zeros, which are logged as holes. */
final class ZeroSkippingInput extends BulkInput {
  /** The smallest hole that the usual file systems make. */
  private static final int BLOCK_BYTES = 4096;

  private static final byte[] ZEROS = new byte[BLOCK_BYTES];

  private final InputStream in;
  private final HoleLog holes;
  private final byte[] buffer = new byte[64 * BLOCK_BYTES];
  private long bytesRead;
  private boolean ended;

  /** The data that has not been handed out lies between these two, in the buffer. */
  private int next;

  private int end;

  /** The length of the hole that is open: it ends with the last block looked at. */
  private long holeBytes;

  ZeroSkippingInput(InputStream in, HoleLog holes) {
    this.in = in;
    this.holes = holes;
  }

  /** The bytes taken from the stream, zeros included. */
  long bytesRead() {
    return bytesRead;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (length == 0) {
      return 0;
    }
    while (next == end) {
      if (ended) {
        return -1;
      }
      fill();
    }
    int count = Math.min(length, end - next);
    System.arraycopy(buffer, next, into, offset, count);
    next += count;
    return count;
  }

  /** Reads a buffer, and moves its blocks of data together. */
  private void fill() throws IOException {
    int count = in.readNBytes(buffer, 0, buffer.length);
    next = 0;
    end = 0;
    for (int at = 0; at < count; at += BLOCK_BYTES) {
      int size = Math.min(BLOCK_BYTES, count - at);
      if (Arrays.equals(buffer, at, at + size, ZEROS, 0, size)) {
        holeBytes += size;
      } else {
        endHole(bytesRead + at);
        if (end < at) {
          System.arraycopy(buffer, at, buffer, end, size);
        }
        end += size;
      }
    }
    bytesRead += count;
    ended = count < buffer.length;
    if (ended) {
      endHole(bytesRead);
    }
  }

  private void endHole(long position) throws IOException {
    if (holeBytes > 0) {
      holes.add(position - holeBytes, holeBytes);
      holeBytes = 0;
    }
  }
}
