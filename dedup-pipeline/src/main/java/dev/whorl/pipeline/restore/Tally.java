package dev.whorl.pipeline.restore;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.RestoreResult;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Findings;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.tree.Entry;
import java.util.concurrent.atomic.AtomicLong;

/** Counts what a restore wrote, and names what it did not. Many threads may call at once. */
final class Tally {
  private record Result(long files, long folders, long bytes, Findings findings)
      implements RestoreResult, Findings.Holder {}

  private final Reporter reporter;
  private final Trail target;
  private final AtomicLong files = new AtomicLong();
  private final AtomicLong folders = new AtomicLong();
  private final AtomicLong bytes = new AtomicLong();

  Tally(Reporter reporter, RawPath target) {
    this.reporter = reporter;
    this.target = Trail.of(target);
  }

  void received(long count) {
    reporter.advance(0, count);
  }

  void restoredFile(Entry entry) {
    files.incrementAndGet();
    bytes.addAndGet(entry.status().size());
    reporter.advance(1, 0);
  }

  void restoredFolder() {
    folders.incrementAndGet();
  }

  /**
   * Reports a failure to {@code verb} a file. A full disk ends the restore, as all the rest would
   * fail too.
   */
  void unwritable(String verb, Trail trail, SystemException cause) {
    if (cause.isDiskFull()) {
      throw new DiskFullException(target.child(trail.path().bytes()).toString(), cause);
    }
    reporter.problem(
        Problem.Kind.UNWRITABLE, trail, "cannot " + verb + " " + trail + ": " + cause.reason());
  }

  void damaged(String verb, Trail trail, StorageException cause) {
    reporter.problem(
        Problem.Kind.DAMAGED, trail, "cannot " + verb + " " + trail + ": " + cause.getMessage());
  }

  RestoreResult finish() {
    return new Result(files.get(), folders.get(), bytes.get(), reporter.finish());
  }
}
