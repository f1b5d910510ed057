package dev.whorl.bench.chunking;

import dev.whorl.pipeline.tar.TarSplitter;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.ObjIntConsumer;

/** Reads the bodies of a tar one by one, as a backup splits it. */
final class TarBodies implements TarSplitter.Bodies {
  private final ObjIntConsumer<byte[]> receiver;
  private final byte[] buffer = new byte[256 << 10];
  private byte[] body = new byte[0];
  private int length;

  /** Where the open body goes on in the buffer, or -1. */
  private int from = -1;

  private TarBodies(ObjIntConsumer<byte[]> receiver) {
    this.receiver = receiver;
  }

  /** Gives each body and its length to the receiver. */
  static void read(Path tar, ObjIntConsumer<byte[]> receiver) throws IOException {
    TarBodies bodies = new TarBodies(receiver);
    TarSplitter splitter = new TarSplitter(bodies, (_, _, _) -> {});
    try (InputStream in = Files.newInputStream(tar)) {
      for (int count = in.read(bodies.buffer); count >= 0; count = in.read(bodies.buffer)) {
        splitter.feed(bodies.buffer, 0, count);
        if (bodies.from >= 0) {
          bodies.append(count);
          bodies.from = 0;
        }
      }
    }
    splitter.finish(0);
  }

  @Override
  public void begin(int position) {
    from = position;
    length = 0;
  }

  @Override
  public void end(int position) {
    append(position);
    from = -1;
    receiver.accept(body, length);
  }

  private void append(int to) {
    if (body.length < length + to - from) {
      body = Arrays.copyOf(body, 2 * (length + to - from));
    }
    System.arraycopy(buffer, from, body, length, to - from);
    length += to - from;
  }
}
