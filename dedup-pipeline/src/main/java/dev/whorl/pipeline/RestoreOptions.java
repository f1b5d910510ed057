package dev.whorl.pipeline;

import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How to restore. Immutable: each {@code with} method returns a changed copy. */
public final class RestoreOptions {
  private static final RestoreOptions DEFAULTS = new RestoreOptions();

  private @Nullable ProgressListener progressListener;
  private @Nullable ProblemListener problemListener;

  private RestoreOptions() {}

  /** No listeners. */
  public static RestoreOptions defaults() {
    return DEFAULTS;
  }

  /** Sets who hears of progress. */
  public RestoreOptions withProgressListener(ProgressListener listener) {
    RestoreOptions changed = copy();
    changed.progressListener = Objects.requireNonNull(listener);
    return changed;
  }

  /** Sets who hears of each problem as it is found. */
  public RestoreOptions withProblemListener(ProblemListener listener) {
    RestoreOptions changed = copy();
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

  private RestoreOptions copy() {
    RestoreOptions copy = new RestoreOptions();
    copy.progressListener = progressListener;
    copy.problemListener = problemListener;

    return copy;
  }
}
