package dev.whorl.pipeline;

/**
 * What became of one snapshot that was to be copied. Only Whorl implements it. It never changes,
 * and any thread may read it.
 */
public interface CopyResult {
  /** The snapshot in the source. */
  Snapshot source();

  /** Its copy in the target, which has another id. */
  Snapshot snapshot();

  /** False if the target had it already. */
  boolean isNew();

  /** The file data that was read from the source. */
  long bytesRead();

  /** By how much the target grew. */
  long bytesAdded();
}
