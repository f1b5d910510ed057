package dev.whorl.pipeline.check;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.CheckOptions;
import dev.whorl.pipeline.CheckResult;
import dev.whorl.pipeline.NoSuchSnapshotException;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.container.DamageMarks;
import dev.whorl.pipeline.report.Findings;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.snapshot.StoredSnapshot;
import dev.whorl.pipeline.storage.Damage;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.verify.ContentChecker;
import java.util.ArrayList;
import java.util.List;

/**
 * One check: the small files, the containers, and then every snapshot against what is left of
 * those.
 */
public final class Check {
  private record Result(
      long snapshots,
      long containers,
      long containersRead,
      List<String> damagedSnapshots,
      Findings findings)
      implements CheckResult, Findings.Holder {}

  private Check() {}

  public static CheckResult run(ContentStore store, CheckOptions options) {
    Reporter reporter = new Reporter(options.progressListener(), options.problemListener());
    store.vitalFiles().forEach(file -> store.twins().check(file).forEach(reporter::damage));
    Snapshots snapshots = new Snapshots(store);
    // Listed before the containers are, so a backup that ends meanwhile does not look damaged.
    List<String> ids = snapshots.ids();
    if (reporter.showsProgress()) {
      reporter.expect(store.totals().storedBytes());
    }
    ContentChecker checker = store.checker();
    ContentChecker.Verdict verdict =
        checker.checkContainers(options.readShare(), bytes -> reporter.advance(1, bytes));
    verdict.failures().values().forEach(reporter::damage);
    if (!verdict.isRecorded()) {
      reporter.problem(
          Problem.Kind.DAMAGED,
          "cannot write to "
              + store.storage().describe(DamageMarks.FOLDER)
              + ", so later backups will not know of this damage");
    }
    TreeCheck trees = new TreeCheck(checker, reporter);
    List<String> damaged = new ArrayList<>();
    for (String id : ids) {
      if (!isSound(store, id, trees, reporter)) {
        damaged.add(id);
      }
    }
    return new Result(
        ids.size(), verdict.containers(), verdict.read(), List.copyOf(damaged), reporter.finish());
  }

  private static boolean isSound(
      ContentStore store, String id, TreeCheck trees, Reporter reporter) {
    Snapshots snapshots = new Snapshots(store);
    List<StorageException> failures = store.twins().check(snapshots.file(id));
    failures.forEach(reporter::damage);
    StoredSnapshot snapshot;
    try {
      snapshot = snapshots.load(id);
    } catch (NoSuchSnapshotException _) {
      // It has been forgotten meanwhile.
      return true;
    } catch (StorageException e) {
      if (failures.isEmpty()) {
        reporter.damage(e);
      }
      return !Damage.isShownBy(e);
    }
    return trees.isSound(snapshot);
  }
}
