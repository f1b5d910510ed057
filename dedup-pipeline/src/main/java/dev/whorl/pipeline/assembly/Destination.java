package dev.whorl.pipeline.assembly;

import dev.whorl.device.StorageException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A receiver, which hears nothing more after a failure. */
final class Destination {
  private final Receiver receiver;
  private boolean failed;

  Destination(Receiver receiver) {
    this.receiver = receiver;
  }

  boolean hasFailed() {
    return failed;
  }

  void give(PagePool.Span area, int from, int to) {
    for (int at = from; at < to && !failed; ) {
      ByteBuffer part = area.slice(at, to);
      at += part.remaining();
      receiver.accept(part);
    }
  }

  void finish(@Nullable StorageException failure) {
    if (failed) {
      return;
    }
    if (failure == null) {
      receiver.end();
    } else {
      failed = true;
      receiver.fail(failure);
    }
  }
}
