package dev.whorl.bench.restore;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.assembly.Receiver;
import java.nio.ByteBuffer;

/** Takes a restore's output, and insists that it is the file. */
final class Comparison implements Receiver {
  private final ByteBuffer expected;

  Comparison(byte[] file) {
    expected = ByteBuffer.wrap(file);
  }

  @Override
  public void accept(ByteBuffer bytes) {
    int at = expected.position();
    if (bytes.remaining() > expected.remaining()
        || !expected.slice(at, bytes.remaining()).equals(bytes)) {
      throw new IllegalStateException("a restore gave wrong bytes after " + at);
    }
    expected.position(at + bytes.remaining());
  }

  @Override
  public void end() {
    if (expected.hasRemaining()) {
      throw new IllegalStateException("a restore stopped after " + expected.position() + " bytes");
    }
  }

  @Override
  public void fail(StorageException cause) {
    throw cause;
  }
}
