package dev.whorl.pipeline.read;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.tar.Weaver;
import java.io.InputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Lets a reader of plain contents read woven ones: it fetches the bodies, and this adds the rest.
 */
public final class WeavingReader implements ContentReader {
  /** Long enough for few writes, and short enough to stay in the processor's cache. */
  private static final int BUFFER_BYTES = 256 << 10;

  private final ContentReader plain;
  private final ChunkSource skeletons;

  /** Contents are delivered one after another, so they share it. */
  private @Nullable ByteBuffer buffer;

  public WeavingReader(ContentReader plain, ChunkSource skeletons) {
    this.plain = plain;
    this.skeletons = skeletons;
  }

  @Override
  public void read(Content content, Receiver receiver) {
    Content.Woven parts = content.woven();
    if (parts == null) {
      plain.read(content, receiver);
      return;
    }
    if (buffer == null) {
      buffer = ByteBuffer.allocateDirect(BUFFER_BYTES);
    }
    InputStream skeleton = ContentInputStream.of(parts.skeleton(), skeletons);
    Weaver weaver = new Weaver(skeleton, content.size(), skeletons::malformed);
    plain.read(parts.bodies(), new Loom(weaver, buffer, receiver));
  }

  @Override
  public void flush() {
    plain.flush();
  }

  @Override
  public void close() {
    plain.close();
  }

  /** Takes the bodies of one content, and gives its receiver the whole. */
  private final class Loom implements Receiver {
    private final Weaver weaver;
    private final ByteBuffer out;
    private final Receiver receiver;
    private boolean failed;

    Loom(Weaver weaver, ByteBuffer out, Receiver receiver) {
      this.weaver = weaver;
      this.out = out;
      this.receiver = receiver;
    }

    @Override
    public void accept(ByteBuffer bodies) {
      for (int at = bodies.position(); at < bodies.limit() && reachBody(); ) {
        int count =
            (int) Math.min(weaver.bodyDue(), Math.min(bodies.limit() - at, out.remaining()));
        if (count == 0) {
          fail(skeletons.malformed());
        } else {
          out.put(out.position(), bodies, at, count).position(out.position() + count);
          weaver.tookBody(count);
          at += count;
        }
      }
    }

    /** Goes on to the next body or to the end, with room left. Returns false after a failure. */
    private boolean reachBody() {
      while (!failed) {
        try {
          weaver.emit(out);
        } catch (StorageException e) {
          fail(e);
          break;
        }
        if (out.hasRemaining()) {
          return true;
        }
        deliver();
      }
      return false;
    }

    @Override
    public void end() {
      if (reachBody() && weaver.bodyDue() == 0) {
        deliver();
        receiver.end();
      } else {
        fail(skeletons.malformed());
      }
    }

    @Override
    public void fail(StorageException cause) {
      if (!failed) {
        failed = true;
        deliver();
        receiver.fail(cause);
      }
    }

    private void deliver() {
      if (out.position() > 0) {
        receiver.accept(out.slice(0, out.position()));
        out.clear();
      }
    }
  }
}
