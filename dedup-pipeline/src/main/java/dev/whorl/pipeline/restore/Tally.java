package dev.whorl.pipeline.restore;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.RestoreResult;
import dev.whorl.pipeline.RestoreResult.Privilege;
import dev.whorl.pipeline.fs.Linux;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Findings;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.tree.Entry;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** Counts what a restore wrote, and names what it did not. Many threads may call at once. */
final class Tally {
  private record Result(
      long files,
      long folders,
      long bytes,
      long skipped,
      double fragmentationRate,
      Map<Privilege, Long> lacked,
      List<String> warnings,
      Findings findings)
      implements RestoreResult, Findings.Holder {
    @Override
    public long lacking(Privilege privilege) {
      return lacked.getOrDefault(privilege, 0L);
    }
  }

  private record Cause(String verb, String reason) {}

  private record Repeated(Trail first, long others) {}

  /** The first of the files that the target changed in one way. */
  private record Altered(Trail first, String example, long others) {}

  private static final int KEPT_WARNINGS = 100;

  private final Reporter reporter;
  private final Optional<Consumer<String>> warningListener;
  private final List<String> warnings = new ArrayList<>();
  private final Map<String, Altered> altered = new LinkedHashMap<>();
  private final Trail target;
  private final boolean isRoot = Linux.userId() == 0;
  private final AtomicLong files = new AtomicLong();
  private final AtomicLong folders = new AtomicLong();
  private final AtomicLong bytes = new AtomicLong();
  private final AtomicLong skipped = new AtomicLong();
  private final Map<Privilege, Long> lacked = new EnumMap<>(Privilege.class);
  private final Map<Cause, Repeated> repeated = new LinkedHashMap<>();

  Tally(Reporter reporter, Optional<Consumer<String>> warningListener, RawPath target) {
    this.warningListener = warningListener;
    this.reporter = reporter;
    this.target = Trail.of(target);
  }

  void received(long count) {
    reporter.advance(0, count);
  }

  /** Counts a file, of which {@code unreadBytes} were not {@link #received}. */
  void restoredFile(Entry entry, long unreadBytes) {
    files.incrementAndGet();
    bytes.addAndGet(entry.status().size());
    reporter.advance(1, unreadBytes);
  }

  void restoredFolder() {
    folders.incrementAndGet();
  }

  void skipped(Entry entry) {
    skipped.incrementAndGet();
    reporter.advance(1, entry.status().size());
  }

  synchronized void warn(String message) {
    if (warnings.size() < KEPT_WARNINGS) {
      warnings.add(message);
    }
    warningListener.ifPresent(listener -> listener.accept(message));
  }

  /**
   * Notes that the target accepted a value and kept another. The files with one {@code change}
   * become one warning at the end.
   */
  void altered(String change, Trail trail, String wanted, String kept) {
    altered(change, trail, wanted + " became " + kept);
  }

  synchronized void altered(String change, Trail trail, String example) {
    altered.merge(
        change,
        new Altered(trail, example, 0),
        (earlier, _) -> new Altered(earlier.first, earlier.example, earlier.others + 1));
  }

  static boolean isDenial(SystemException cause) {
    return cause.is(SystemException.EPERM) || cause.is(SystemException.EACCES);
  }

  synchronized void lacked(Privilege privilege) {
    lacked.merge(privilege, 1L, Long::sum);
  }

  /** Notes the failure of a step that may need root. */
  void refused(Privilege privilege, String verb, Trail trail, SystemException cause) {
    if (!isRoot && isDenial(cause)) {
      lacked(privilege);
    } else {
      failed(verb, trail, cause);
    }
  }

  /**
   * Notes a failure that a file system may repeat for every file. Those with one cause become one
   * problem at the end.
   */
  synchronized void failed(String verb, Trail trail, SystemException cause) {
    repeated.merge(
        new Cause(verb, cause.reason()),
        new Repeated(trail, 0),
        (earlier, _) -> new Repeated(earlier.first, earlier.others + 1));
  }

  /**
   * Reports a failure to {@code verb} a file. A full disk ends the restore, as all the rest would
   * fail too.
   */
  void unwritable(String verb, Trail trail, SystemException cause) {
    if (cause.isDiskFull()) {
      throw new DiskFullException(target.child(trail.path().bytes()).toString(), cause);
    }
    unwritable(verb, trail, cause.reason());
  }

  void unwritable(String verb, Trail trail, String reason) {
    reporter.problem(
        Problem.Kind.UNWRITABLE, trail, "cannot " + verb + " " + trail + ": " + reason);
  }

  void damaged(String verb, Trail trail, StorageException cause) {
    reporter.problem(
        Reporter.kindOf(cause), trail, "cannot " + verb + " " + trail + ": " + cause.getMessage());
  }

  synchronized RestoreResult finish(double fragmentationRate) {
    altered.forEach(
        (change, files) ->
            warn(
                "the target "
                    + change
                    + " of "
                    + files.first
                    + " ("
                    + files.example
                    + ")"
                    + (files.others > 0 ? " and " + files.others + " more" : "")));
    repeated.forEach(
        (cause, files) ->
            reporter.problem(
                Problem.Kind.UNWRITABLE,
                files.first,
                "cannot "
                    + cause.verb
                    + " "
                    + files.first
                    + (files.others > 0 ? " and " + files.others + " more" : "")
                    + ": "
                    + cause.reason));
    return new Result(
        files.get(),
        folders.get(),
        bytes.get(),
        skipped.get(),
        fragmentationRate,
        Map.copyOf(lacked),
        List.copyOf(warnings),
        reporter.finish());
  }
}
