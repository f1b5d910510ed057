package dev.whorl.pipeline.read;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.content.Content;
import java.io.InputStream;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The bytes of a content, a chunk at a time. After a failure every read fails the same way. */
public final class ContentInputStream extends InputStream {
  private final ChunkCursor cursor;
  private final ChunkSource source;
  private byte[] chunk = new byte[0];
  private int at;
  private @Nullable StorageException failure;

  ContentInputStream(ChunkCursor cursor, ChunkSource source) {
    this.cursor = cursor;
    this.source = source;
  }

  /** The bytes of a content, woven or not. */
  public static InputStream of(Content content, ChunkSource source) {
    Content.Woven parts = content.woven();
    return parts == null
        ? new ContentInputStream(ChunkCursor.of(content, source), source)
        : new WovenInputStream(parts, content.size(), source);
  }

  @Override
  public int read() {
    return hasMore() ? Byte.toUnsignedInt(chunk[at++]) : -1;
  }

  @Override
  public int read(byte[] into, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, into.length);
    if (length == 0) {
      return 0;
    }
    if (!hasMore()) {
      return -1;
    }
    int count = Math.min(length, available());
    System.arraycopy(chunk, at, into, offset, count);
    at += count;
    return count;
  }

  @Override
  public int available() {
    return chunk.length - at;
  }

  private boolean hasMore() {
    if (at < chunk.length) {
      return true;
    }
    if (failure != null) {
      throw failure;
    }
    try {
      Chunk next = cursor.next();
      if (next == null) {
        return false;
      }
      chunk = source.read(next);
      at = 0;
      return true;
    } catch (StorageException e) {
      failure = e;
      throw e;
    }
  }
}
