package dev.whorl.pipeline.report;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.ProblemListener;
import dev.whorl.pipeline.Progress;
import dev.whorl.pipeline.ProgressListener;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.storage.Damage;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** The progress and the problems of one operation. Many threads may report at once. */
public final class Reporter {
  private static final int KEPT_PROBLEMS = 100;
  private static final long INTERVAL_NANOS = 100_000_000;

  private record Found(Problem.Kind kind, Optional<RawPath> path, String message)
      implements Problem {}

  private record Totals(long files, long bytes, OptionalLong totalBytes) implements Progress {}

  private final @Nullable ProgressListener progressListener;
  private final @Nullable ProblemListener problemListener;
  private final List<Problem> problems = new ArrayList<>();
  private long problemCount;
  private boolean foundDamage;
  private long files;
  private long bytes;
  private OptionalLong totalBytes = OptionalLong.empty();
  private long lastToldNanos = System.nanoTime();

  public Reporter(Optional<ProgressListener> progress, Optional<ProblemListener> problems) {
    progressListener = progress.orElse(null);
    problemListener = problems.orElse(null);
  }

  /** Ends the operation if its thread has been interrupted. */
  public static void checkInterrupt() {
    if (Thread.currentThread().isInterrupted()) {
      throw new CancellationException("interrupted");
    }
  }

  public boolean showsProgress() {
    return progressListener != null;
  }

  public synchronized void expect(long total) {
    totalBytes = OptionalLong.of(total);
  }

  public void advance(long moreFiles, long moreBytes) {
    if (progressListener == null) {
      return;
    }
    synchronized (this) {
      files += moreFiles;
      bytes += moreBytes;
      if (System.nanoTime() - lastToldNanos >= INTERVAL_NANOS) {
        tellProgress();
      }
    }
  }

  /** Reports a problem with one of the user's files. */
  public void problem(Problem.Kind kind, Trail trail, String message) {
    add(new Found(kind, Optional.of(trail.path()), printable(message)));
  }

  /** Reports a problem that concerns none of the user's files. */
  public void problem(Problem.Kind kind, String message) {
    add(new Found(kind, Optional.empty(), printable(message)));
  }

  /** Reports a file of the repository that is damaged or cannot be read. */
  public void damage(StorageException failure) {
    add(damageOf(failure));
  }

  /** The problem that stands for a file of the repository that is damaged or cannot be read. */
  public static Problem damageOf(StorageException failure) {
    return new Found(
        kindOf(failure), Optional.empty(), printable(String.valueOf(failure.getMessage())));
  }

  /** The kind of problem that a failure to read the repository is. */
  public static Problem.Kind kindOf(StorageException failure) {
    return Damage.isShownBy(failure) ? Problem.Kind.DAMAGED : Problem.Kind.UNREADABLE;
  }

  /** Tells the last of the progress, and sums up the problems. */
  public synchronized Findings finish() {
    tellProgress();
    return new Findings(List.copyOf(problems), problemCount, foundDamage);
  }

  private synchronized void add(Problem problem) {
    if (problemCount++ < KEPT_PROBLEMS) {
      problems.add(problem);
    }
    foundDamage |= problem.kind() == Problem.Kind.DAMAGED;
    if (problemListener != null) {
      problemListener.onProblem(problem);
    }
  }

  private void tellProgress() {
    lastToldNanos = System.nanoTime();
    if (progressListener != null) {
      progressListener.onProgress(new Totals(files, bytes, totalBytes));
    }
  }

  /** The user's paths are escaped already, but a message may also quote the repository's own. */
  private static String printable(String message) {
    return message.replaceAll("\\p{Cc}", "?");
  }
}
