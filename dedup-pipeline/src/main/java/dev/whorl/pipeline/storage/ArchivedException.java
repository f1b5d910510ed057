package dev.whorl.pipeline.storage;

import java.io.IOException;

/**
 * The cause of a failure to read an object that is in an archive storage class. The object is not
 * damaged, and others may be readable.
 */
public final class ArchivedException extends IOException {
  private static final long serialVersionUID = 1;

  public ArchivedException(String answer) {
    super(answer);
  }

  public static boolean isCauseOf(Throwable failure) {
    Throwable cause = failure.getCause();
    return cause != null && (cause instanceof ArchivedException || isCauseOf(cause));
  }
}
