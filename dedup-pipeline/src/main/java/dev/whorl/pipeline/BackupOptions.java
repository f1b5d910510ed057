package dev.whorl.pipeline;

import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How to back up. Immutable: each {@code with} method returns a changed copy. */
public final class BackupOptions {
  private static final BackupOptions DEFAULTS = new BackupOptions();

  private @Nullable ProgressListener progressListener;
  private @Nullable ProblemListener problemListener;

  private BackupOptions() {}

  /** No listeners. */
  public static BackupOptions defaults() {
    return DEFAULTS;
  }

  /**
   * Sets who hears of progress. A backup then also walks its paths a second time, to learn their
   * size.
   */
  public BackupOptions withProgressListener(ProgressListener listener) {
    BackupOptions changed = copy();
    changed.progressListener = Objects.requireNonNull(listener);
    return changed;
  }

  /** Sets who hears of each problem as it is found. */
  public BackupOptions withProblemListener(ProblemListener listener) {
    BackupOptions changed = copy();
    changed.problemListener = Objects.requireNonNull(listener);
    return changed;
  }

  /** Who hears of progress. */
  public Optional<ProgressListener> progressListener() {
    return Optional.ofNullable(progressListener);
  }

  /** Who hears of problems. */
  public Optional<ProblemListener> problemListener() {
    return Optional.ofNullable(problemListener);
  }

  private BackupOptions copy() {
    BackupOptions copy = new BackupOptions();
    copy.progressListener = progressListener;
    copy.problemListener = problemListener;

    return copy;
  }
}
