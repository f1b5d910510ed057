package dev.whorl.pipeline.read;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.assembly.Receiver;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.tar.Weaver;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.Queue;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Takes the bodies of a tar, and gives its receiver the whole, with the skeleton's bytes. */
final class TarReassembly implements Receiver {
  /** Long enough for few writes, and short enough to stay in the processor's cache. */
  private static final int BUFFER_BYTES = 256 << 10;

  /** What is needed only while the tar is being delivered. Many may wait for that. */
  private record Tools(ChunkSource source, Weaver weaver, ByteBuffer out) {}

  private final Content tar;
  private final Supplier<ChunkSource> sources;
  private final Queue<ByteBuffer> idleBuffers;
  private final Receiver receiver;
  private @Nullable Tools tools;
  private boolean failed;

  TarReassembly(
      Content tar,
      Supplier<ChunkSource> sources,
      Queue<ByteBuffer> idleBuffers,
      Receiver receiver) {
    this.tar = tar;
    this.sources = sources;
    this.idleBuffers = idleBuffers;
    this.receiver = receiver;
  }

  private Tools tools() {
    if (tools == null) {
      ChunkSource source = sources.get();
      InputStream skeleton =
          ContentInputStream.of(Objects.requireNonNull(tar.woven()).skeleton(), source);
      tools =
          new Tools(
              source,
              new Weaver(skeleton, tar.size(), source::malformed),
              Objects.requireNonNullElseGet(
                  idleBuffers.poll(), () -> ByteBuffer.allocateDirect(BUFFER_BYTES)));
    }
    return tools;
  }

  @Override
  public void accept(ByteBuffer bodies) {
    for (int at = bodies.position(); at < bodies.limit() && reachBody(); ) {
      Weaver weaver = tools().weaver;
      ByteBuffer out = tools().out;
      int count = (int) Math.min(weaver.bodyDue(), Math.min(bodies.limit() - at, out.remaining()));
      if (count == 0) {
        fail(tools().source.malformed());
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
      ByteBuffer out = tools().out;
      try {
        tools().weaver.emit(out);
      } catch (StorageException e) {
        fail(e);
        break;
      }
      if (out.hasRemaining()) {
        return true;
      }
      deliver(out);
    }
    return false;
  }

  @Override
  public void end() {
    if (!reachBody()) {
      return;
    }
    if (tools().weaver.bodyDue() == 0) {
      finish();
      receiver.end();
    } else {
      fail(tools().source.malformed());
    }
  }

  @Override
  public void fail(StorageException cause) {
    if (!failed) {
      failed = true;
      finish();
      receiver.fail(cause);
    }
  }

  private void finish() {
    if (tools != null) {
      deliver(tools.out);
      idleBuffers.add(tools.out);
      tools = null;
    }
  }

  private void deliver(ByteBuffer out) {
    if (out.position() > 0) {
      receiver.accept(out.slice(0, out.position()));
      out.clear();
    }
  }
}
