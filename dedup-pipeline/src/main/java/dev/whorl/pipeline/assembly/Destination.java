package dev.whorl.pipeline.assembly;

import dev.whorl.device.StorageException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Where the chunks of one content go. After {@link #fail} it hears nothing more. */
public abstract class Destination {
  private boolean failed;

  /** Takes the next bytes, which are verified. The buffer is direct, and reused after the call. */
  protected abstract void accept(ByteBuffer bytes);

  protected abstract void end();

  protected abstract void fail(StorageException cause);

  final void give(PagePool.Span area, int from, int to) {
    for (int at = from; at < to && !failed; ) {
      ByteBuffer part = area.slice(at, to);
      at += part.remaining();
      accept(part);
    }
  }

  final void finish(@Nullable StorageException failure) {
    if (failed) {
      return;
    }
    if (failure == null) {
      end();
    } else {
      failed = true;
      fail(failure);
    }
  }
}
