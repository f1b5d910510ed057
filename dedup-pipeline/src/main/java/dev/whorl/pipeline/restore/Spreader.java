package dev.whorl.pipeline.restore;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Holes;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.function.Function;

/**
 * Puts a file's data, as it arrives, where it belongs between the holes. A map of holes that is
 * lost or wrong is a {@link StorageException}.
 */
public final class Spreader {
  /** Takes the next data of the file. What lies between two calls is a hole. */
  public interface Sink<E extends Exception> {
    void write(long position, ByteBuffer bytes) throws E;
  }

  private final Holes.Extents extents;
  private long position;
  private long left;

  public Spreader(Entry file, Function<Content, InputStream> contents) {
    extents = new Holes.Extents(file, contents);
  }

  /** Hands on what remains of the buffer. */
  public <E extends Exception> void spread(ByteBuffer bytes, Sink<E> sink) throws E {
    for (int at = bytes.position(); at < bytes.limit(); ) {
      if (left == 0) {
        if (!extents.next()) {
          throw new IllegalStateException("a file has more data than its content");
        }
        position = extents.offset();
        left = extents.length();
      }
      int count = (int) Math.min(left, bytes.limit() - at);
      sink.write(position, bytes.slice(at, count));
      at += count;
      position += count;
      left -= count;
    }
  }

  /** Checks the rest of the map, after all the data. */
  public void finish() {
    if (left > 0 || extents.next()) {
      throw new IllegalStateException("a file has less data than its content");
    }
  }
}
