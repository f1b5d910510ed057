package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.FileListener;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Reporter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Counts what became of the files, and tells the listeners. */
final class Tally {
  private static final int MAX_PATH_WARNINGS = 20;

  private final List<String> warnings = new ArrayList<>();
  private long pathWarnings;
  private final Reporter reporter;
  private final @Nullable FileListener listener;
  long newFiles;
  long changedFiles;
  long unchangedFiles;

  /** The bytes that were read, but saved as holes. */
  long zeroBytes;

  Tally(Reporter reporter, Optional<FileListener> listener) {
    this.reporter = reporter;
    this.listener = listener.orElse(null);
  }

  /** Counts a file. Its {@code unreadBytes} are progress that no read has reported. */
  void add(Trail trail, FileListener.Verdict verdict, long unreadBytes) {
    switch (verdict) {
      case NEW -> newFiles++;
      case CHANGED -> changedFiles++;
      case UNCHANGED -> unchangedFiles++;
      case EXCLUDED -> {}
    }
    reporter.advance(verdict == FileListener.Verdict.EXCLUDED ? 0 : 1, unreadBytes);
    if (listener != null) {
      listener.onFile(trail.path(), verdict);
    }
  }

  void warn(String message) {
    warnings.add(message);
  }

  /** A warning that each of a million paths may earn. Only the first few are spelled out. */
  void warnOfPath(String message) {
    if (pathWarnings++ < MAX_PATH_WARNINGS) {
      warn(message);
    }
  }

  List<String> warnings() {
    List<String> all = new ArrayList<>(warnings);
    if (pathWarnings > MAX_PATH_WARNINGS) {
      all.add("more paths are saved without data: " + (pathWarnings - MAX_PATH_WARNINGS));
    }
    return List.copyOf(all);
  }

  void unreadable(Trail trail, String reason) {
    reporter.problem(Problem.Kind.UNREADABLE, trail, "cannot read " + trail + ": " + reason);
  }
}
