package dev.whorl.pipeline.storage;

import dev.whorl.device.NewerFormatException;
import dev.whorl.device.StorageException;
import java.io.IOException;

/** The storage as a whole fails or refuses. That says nothing of the file that was asked for. */
public final class UnreachableException extends StorageException {
  private static final long serialVersionUID = 1;

  public UnreachableException(String message, Throwable cause) {
    super(message, new IOException(cause));
  }

  /**
   * Throws a failure that must end the whole operation, and lets one pass that concerns a single
   * file.
   */
  public static void unlessFatal(StorageException failure) {
    if (failure instanceof UnreachableException || failure instanceof NewerFormatException) {
      throw failure;
    }
  }

  /** The same for a reader of many files, which can do without one that is archived. */
  public static void unlessFatalToOthers(StorageException failure) {
    if (!ArchivedException.isCauseOf(failure)) {
      unlessFatal(failure);
    }
  }
}
