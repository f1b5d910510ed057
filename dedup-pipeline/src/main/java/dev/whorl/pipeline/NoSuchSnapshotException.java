package dev.whorl.pipeline;

import dev.whorl.device.StorageException;

/** A name stands for no snapshot, or for more than one. */
public final class NoSuchSnapshotException extends StorageException {
  private static final long serialVersionUID = 1;

  /** Reports what was asked for, and what was found. */
  public NoSuchSnapshotException(String message) {
    super(message);
  }
}
