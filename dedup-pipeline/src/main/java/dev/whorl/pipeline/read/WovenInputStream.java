package dev.whorl.pipeline.read;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.BulkInput;
import dev.whorl.pipeline.tar.Weaver;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The bytes of a content that is a skeleton and bodies. After a failure every read fails. */
final class WovenInputStream extends BulkInput {
  private final Weaver weaver;
  private final ContentInputStream bodies;
  private final ChunkSource source;
  private @Nullable StorageException failure;

  WovenInputStream(Content.Woven parts, long size, ChunkSource source) {
    this.source = source;
    weaver = new Weaver(ContentInputStream.of(parts.skeleton(), source), size, source::malformed);
    bodies = new ContentInputStream(ChunkCursor.of(parts.bodies(), source), source);
  }

  @Override
  public int read(byte[] into, int offset, int length) {
    if (failure != null) {
      throw failure;
    }
    try {
      return length == 0 ? 0 : weave(into, offset, length);
    } catch (StorageException e) {
      failure = e;
      throw e;
    }
  }

  private int weave(byte[] into, int offset, int length) {
    ByteBuffer out = ByteBuffer.wrap(into, offset, length);
    weaver.emit(out);
    if (out.position() > offset) {
      return out.position() - offset;
    }
    long due = weaver.bodyDue();
    // At the end, one more byte of the bodies would be one too many.
    int count = bodies.read(into, offset, Math.clamp(due, 1, length));
    if ((count < 0) != (due == 0)) {
      throw source.malformed();
    }
    weaver.tookBody(Math.max(0, count));
    return count;
  }
}
