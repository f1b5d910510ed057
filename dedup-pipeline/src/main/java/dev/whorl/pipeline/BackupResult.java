package dev.whorl.pipeline;

/**
 * What a backup saved. If it has problems, the snapshot lacks the files that they name, or holds
 * them half changed.
 */
public interface BackupResult extends Outcome {
  /** The new snapshot, which is durable. It has the counts of files and folders. */
  Snapshot snapshot();

  /** The bytes read from files or from the stream. */
  long bytesRead();

  /** The bytes by which the storage grew, after deduplication and compression, less the index. */
  long bytesAdded();
}
