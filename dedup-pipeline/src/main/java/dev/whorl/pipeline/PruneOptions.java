package dev.whorl.pipeline;

import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How to prune. Immutable: each {@code with} method returns a changed copy. */
public final class PruneOptions {
  private static final PruneOptions DEFAULTS = new PruneOptions();

  private double maxUnused = 0.05;
  private Duration abandonAfter = Duration.ofDays(2);
  private boolean dryRun;
  private @Nullable ProgressListener progressListener;
  private @Nullable ProblemListener problemListener;

  private PruneOptions() {}

  /** A twentieth may stay unused, and there are no listeners. */
  public static PruneOptions defaults() {
    return DEFAULTS;
  }

  /**
   * Sets the share of the stored bytes, from 0 to 1, that may stay although no snapshot needs them.
   * Less means more copying. With 0 nothing that was forgotten stays.
   */
  public PruneOptions withMaxUnused(double maxUnused) {
    if (!(maxUnused >= 0 && maxUnused <= 1)) {
      throw new IllegalArgumentException("a share is from 0 to 1, not " + maxUnused);
    }
    PruneOptions changed = copy();
    changed.maxUnused = maxUnused;
    return changed;
  }

  /**
   * Sets how long a writer on another host may be silent before it is taken for dead; by default 48
   * hours. Until then, what it may rely on stays. If it is alive after all, its backup fails, and
   * nothing is lost. A running writer gives a sign every five minutes.
   */
  public PruneOptions withAbandonAfter(Duration silence) {
    if (silence.isNegative()) {
      throw new IllegalArgumentException("a time cannot be negative: " + silence);
    }
    PruneOptions changed = copy();
    changed.abandonAfter = silence;
    return changed;
  }

  /** How long a writer may be silent. */
  public Duration abandonAfter() {
    return abandonAfter;
  }

  /** Sets whether only to count what would be done. */
  public PruneOptions withDryRun(boolean dryRun) {
    PruneOptions changed = copy();
    changed.dryRun = dryRun;
    return changed;
  }

  /** Sets who hears of progress. */
  public PruneOptions withProgressListener(ProgressListener listener) {
    PruneOptions changed = copy();
    changed.progressListener = Objects.requireNonNull(listener);
    return changed;
  }

  /** Sets who hears of each problem as it is found. */
  public PruneOptions withProblemListener(ProblemListener listener) {
    PruneOptions changed = copy();
    changed.problemListener = Objects.requireNonNull(listener);
    return changed;
  }

  /** The share that may stay unused. */
  public double maxUnused() {
    return maxUnused;
  }

  /** Whether nothing is changed. */
  public boolean dryRun() {
    return dryRun;
  }

  /** Who hears of progress. */
  public Optional<ProgressListener> progressListener() {
    return Optional.ofNullable(progressListener);
  }

  /** Who hears of problems. */
  public Optional<ProblemListener> problemListener() {
    return Optional.ofNullable(problemListener);
  }

  private PruneOptions copy() {
    PruneOptions copy = new PruneOptions();
    copy.maxUnused = maxUnused;
    copy.abandonAfter = abandonAfter;
    copy.dryRun = dryRun;
    copy.progressListener = progressListener;
    copy.problemListener = problemListener;
    return copy;
  }
}
