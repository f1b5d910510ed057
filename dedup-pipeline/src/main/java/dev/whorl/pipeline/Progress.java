package dev.whorl.pipeline;

import java.util.OptionalLong;

/**
 * How far an operation has come. Only Whorl implements this interface, which may gain methods. It
 * never changes, and any thread may read it.
 */
public interface Progress {
  /** The files done so far. */
  long files();

  /** The bytes done so far. */
  long bytes();

  /**
   * The bytes expected in all, once that is known. Files that grow can take {@link #bytes} past it.
   */
  OptionalLong totalBytes();
}
