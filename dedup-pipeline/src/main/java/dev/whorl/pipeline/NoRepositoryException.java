package dev.whorl.pipeline;

import dev.whorl.device.StorageException;

/** There is no repository at the place that was named. Nothing has been created there. */
public final class NoRepositoryException extends StorageException {
  private static final long serialVersionUID = 1;

  /** Reports that {@code location} holds no repository. */
  public NoRepositoryException(String location) {
    super("there is no repository at " + location);
  }
}
