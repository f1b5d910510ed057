package dev.whorl.device;

import java.io.IOException;
import java.io.UncheckedIOException;

/** A file could not be read or written. The message names the path and the cause. */
public class StorageException extends UncheckedIOException {
  private static final long serialVersionUID = 1;

  /** A failure that Whorl found itself. */
  public StorageException(String message) {
    this(message, new IOException(message));
  }

  /** A failure that the operating system reported. */
  public StorageException(String message, IOException cause) {
    super(message, cause);
  }
}
