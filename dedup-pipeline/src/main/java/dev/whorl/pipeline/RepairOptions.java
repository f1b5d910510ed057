package dev.whorl.pipeline;

import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How to repair. Immutable: each {@code with} method returns a changed copy. */
public final class RepairOptions {
  private static final RepairOptions DEFAULTS = new RepairOptions();

  private boolean dropLostFiles;
  private @Nullable ProgressListener progressListener;
  private @Nullable ProblemListener problemListener;

  private RepairOptions() {}

  /** Snapshots stay as they are, and there are no listeners. */
  public static RepairOptions defaults() {
    return DEFAULTS;
  }

  /**
   * Sets whether each snapshot that has lost files is replaced by one without them. A later backup
   * can then no longer bring them back.
   */
  public RepairOptions withDropLostFiles(boolean dropLostFiles) {
    RepairOptions changed = copy();
    changed.dropLostFiles = dropLostFiles;
    return changed;
  }

  /** Sets who hears of progress. */
  public RepairOptions withProgressListener(ProgressListener listener) {
    RepairOptions changed = copy();
    changed.progressListener = Objects.requireNonNull(listener);
    return changed;
  }

  /** Sets who hears of each problem as it is found. */
  public RepairOptions withProblemListener(ProblemListener listener) {
    RepairOptions changed = copy();
    changed.problemListener = Objects.requireNonNull(listener);
    return changed;
  }

  /** Whether snapshots are written again without their lost files. */
  public boolean dropLostFiles() {
    return dropLostFiles;
  }

  /** Who hears of progress. */
  public Optional<ProgressListener> progressListener() {
    return Optional.ofNullable(progressListener);
  }

  /** Who hears of problems. */
  public Optional<ProblemListener> problemListener() {
    return Optional.ofNullable(problemListener);
  }

  private RepairOptions copy() {
    RepairOptions copy = new RepairOptions();
    copy.dropLostFiles = dropLostFiles;
    copy.progressListener = progressListener;
    copy.problemListener = problemListener;
    return copy;
  }
}
