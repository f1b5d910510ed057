package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.tree.Holes;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/**
 * The holes that reading a file met, until the writer is free to take their map. Past a buffer's
 * worth they wait in a nameless temporary file.
 */
final class HoleLog implements AutoCloseable {
  private static final int HOLE_BYTES = 2 * Long.BYTES;

  private final ByteBuffer buffer;
  private @Nullable SeekableByteChannel overflow;

  /** Keeps that many holes in memory. */
  HoleLog(int capacity) {
    buffer = ByteBuffer.allocate(capacity * HOLE_BYTES);
  }

  void add(long offset, long length) throws IOException {
    if (!buffer.hasRemaining()) {
      spill();
    }
    buffer.putLong(offset).putLong(length);
  }

  Holes store(ContentWriter writer) throws IOException {
    Holes.Builder map = new Holes.Builder(writer);
    if (overflow != null) {
      long count = overflow.position() / HOLE_BYTES;
      DataInputStream in =
          new DataInputStream(
              new BufferedInputStream(Channels.newInputStream(overflow.position(0))));
      for (long done = 0; done < count; done++) {
        map.add(in.readLong(), in.readLong());
      }
    }
    buffer.flip();
    while (buffer.hasRemaining()) {
      map.add(buffer.getLong(), buffer.getLong());
    }
    return map.finish();
  }

  private void spill() throws IOException {
    try {
      if (overflow == null) {
        overflow =
            Files.newByteChannel(
                Files.createTempFile("whorl-holes-", ""),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
      }
      buffer.flip();
      while (buffer.hasRemaining()) {
        overflow.write(buffer);
      }
      buffer.clear();
    } catch (IOException e) {
      throw new IOException(
          "its many holes cannot be listed in "
              + System.getProperty("java.io.tmpdir")
              + ": "
              + e.getMessage(),
          e);
    }
  }

  @Override
  public void close() throws IOException {
    if (overflow != null) {
      overflow.close();
    }
  }
}
