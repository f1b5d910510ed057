package dev.whorl.pipeline;

import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How to check a repository. Immutable: each {@code with} method returns a changed copy. */
public final class CheckOptions {
  private static final CheckOptions DEFAULTS = new CheckOptions();

  private @Nullable ProgressListener progressListener;
  private @Nullable ProblemListener problemListener;
  private boolean readData;

  private CheckOptions() {}

  /** The structure only, and no listeners. */
  public static CheckOptions defaults() {
    return DEFAULTS;
  }

  /** Sets whether every stored chunk is also read and checked against its fingerprint. */
  public CheckOptions withReadData(boolean readData) {
    CheckOptions changed = copy();
    changed.readData = readData;
    return changed;
  }

  /** Sets who hears of progress. */
  public CheckOptions withProgressListener(ProgressListener listener) {
    CheckOptions changed = copy();
    changed.progressListener = Objects.requireNonNull(listener);
    return changed;
  }

  /** Sets who hears of each problem as it is found. */
  public CheckOptions withProblemListener(ProblemListener listener) {
    CheckOptions changed = copy();
    changed.problemListener = Objects.requireNonNull(listener);
    return changed;
  }

  /** Whether every stored chunk is read. */
  public boolean readData() {
    return readData;
  }

  /** Who hears of progress. */
  public Optional<ProgressListener> progressListener() {
    return Optional.ofNullable(progressListener);
  }

  /** Who hears of problems. */
  public Optional<ProblemListener> problemListener() {
    return Optional.ofNullable(problemListener);
  }

  private CheckOptions copy() {
    CheckOptions copy = new CheckOptions();
    copy.progressListener = progressListener;
    copy.problemListener = problemListener;
    copy.readData = readData;
    return copy;
  }
}
