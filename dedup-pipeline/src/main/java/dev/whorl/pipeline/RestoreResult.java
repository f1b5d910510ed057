package dev.whorl.pipeline;

/** What a restore wrote. Each file that it could not restore is named by a problem. */
public interface RestoreResult extends Outcome {
  /** The number of entries restored that are not folders. */
  long files();

  /** The number of folders restored. */
  long folders();

  /** The sum of the restored files' sizes. */
  long bytes();
}
