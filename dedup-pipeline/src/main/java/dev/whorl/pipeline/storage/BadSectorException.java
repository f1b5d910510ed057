package dev.whorl.pipeline.storage;

import dev.whorl.device.StorageException;
import java.util.Objects;

/**
 * The device has failed twice to read the same bytes of a file. That counts as {@link Damage}, so
 * that backups store the data again. But the fault may be a cable's, so nothing is deleted for it.
 */
public final class BadSectorException extends StorageException {
  private static final long serialVersionUID = 1;

  public BadSectorException(StorageException failure) {
    super(String.valueOf(failure.getMessage()), Objects.requireNonNull(failure.getCause()));
  }
}
