package dev.whorl.pipeline;

import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How to check a repository. Immutable: each {@code with} method returns a changed copy. */
public final class CheckOptions {
  private static final CheckOptions DEFAULTS = new CheckOptions();

  private double readShare;
  private @Nullable ProgressListener progressListener;
  private @Nullable ProblemListener problemListener;

  private CheckOptions() {}

  /** The structure only, and no listeners. */
  public static CheckOptions defaults() {
    return DEFAULTS;
  }

  /**
   * Sets the share of the containers, from 0 to 1 and chosen at random, whose every chunk is also
   * read and checked against its fingerprint.
   */
  public CheckOptions withReadShare(double readShare) {
    if (!(readShare >= 0 && readShare <= 1)) {
      throw new IllegalArgumentException("a share is from 0 to 1, not " + readShare);
    }
    CheckOptions changed = copy();
    changed.readShare = readShare;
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

  /** The share of the containers that is read whole. */
  public double readShare() {
    return readShare;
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
    copy.readShare = readShare;
    copy.progressListener = progressListener;
    copy.problemListener = problemListener;
    return copy;
  }
}
