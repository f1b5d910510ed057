package dev.whorl.pipeline.export;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.fs.Trail;
import java.util.Objects;

/** Ends a dump at something that cannot be read. */
final class Loss extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final transient Trail trail;

  Loss(Trail trail, StorageException cause) {
    super(cause.getMessage(), cause);
    this.trail = trail;
  }

  StorageException failure() {
    return (StorageException) Objects.requireNonNull(getCause());
  }

  Trail trail() {
    return trail;
  }
}
