package dev.whorl.pipeline.check;

import dev.whorl.device.NewerFormatException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.CheckOptions;
import dev.whorl.pipeline.CheckResult;
import dev.whorl.pipeline.content.ContentChecker;
import dev.whorl.pipeline.content.ContentStore;
import dev.whorl.pipeline.report.Findings;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.snapshot.StoredSnapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** One check: the containers first, then every snapshot against what is left of them. */
public final class Check {
  private record Result(
      long snapshots, long containers, List<String> damagedSnapshots, Findings findings)
      implements CheckResult, Findings.Holder {}

  private Check() {}

  public static CheckResult run(ContentStore store, CheckOptions options) {
    Reporter reporter = new Reporter(options.progressListener(), options.problemListener());
    Snapshots snapshots = new Snapshots(store.storage());
    // Listed before the containers are, so a backup that ends meanwhile does not look damaged.
    List<String> ids = snapshots.ids();
    if (reporter.showsProgress()) {
      reporter.expect(store.totals().storedBytes());
    }
    ContentChecker checker = store.checker();
    AtomicLong containers = new AtomicLong();
    LongConsumer progress =
        bytes -> {
          containers.incrementAndGet();
          reporter.advance(1, bytes);
        };
    checker.checkContainers(options.readData(), progress).forEach(reporter::damage);

    TreeCheck trees = new TreeCheck(store, checker, reporter);
    List<String> damaged = new ArrayList<>();
    for (String id : ids) {
      StoredSnapshot snapshot = load(snapshots, id, reporter);
      if (snapshot == null || !trees.isSound(snapshot)) {
        damaged.add(id);
      }
    }
    return new Result(ids.size(), containers.get(), List.copyOf(damaged), reporter.finish());
  }

  private static @Nullable StoredSnapshot load(Snapshots snapshots, String id, Reporter reporter) {
    try {
      return snapshots.load(id);
    } catch (NewerFormatException notDamage) {
      throw notDamage;
    } catch (StorageException failure) {
      reporter.damage(failure);
      return null;
    }
  }
}
