package dev.whorl.index.contract;

import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.CallSite;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.DiskEvent;
import dev.whorl.device.testing.Luck;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Lookup;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogIdentity;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A seeded run through growth, a compaction and a reopening, with the power cut before every write
 * and sync. Each cut leaves an image, which must open as the model was at some point since the last
 * sync. Now and then an image, or the disk after a kill, is also used further and cut again.
 */
final class CrashRun {
  /** An image did not recover as it must. */
  static final class Violation extends AssertionError {
    private static final long serialVersionUID = 1;

    Violation(String where, Throwable cause) {
      super(where + ": " + cause, cause);
    }
  }

  /** A call site that syncs, and whether it writes back single cache lines. */
  record Sync(CallSite site, boolean line) {}

  private static final IndexOptions OPTIONS = Setups.SMALL.withFingerprintBytes(16);

  /**
   * On DAX each insert writes a cache line back. So many in a row are cut after any larger step,
   * and one in so many otherwise.
   */
  private static final int LINES_AFTER_A_STEP = 4;

  private static final int LINE_SAMPLING = 2000;

  private final PowerLossContract subject;
  private final Path scratch;
  private final SplittableRandom calls;
  private final SplittableRandom faults;
  private final CrashingDisk disk;
  private final Model model = new Model();
  private final Workload workload;
  private final int keys;

  /** The sync that is left out, if any, and the steps since it was last missed. */
  private @Nullable Sync missing;

  private int stepsSinceMiss;

  /** Whether each step is followed through a kill, with every cut of the recovery. */
  private boolean killing;

  private boolean cutting;
  private int linesSinceStep;
  private int images;
  private int tableStepsInGrowth;
  private int secondCuts;

  CrashRun(PowerLossContract subject, Path scratch, int keys, long seed) {
    this.subject = subject;
    this.keys = keys;
    this.scratch = scratch;
    this.calls = new SplittableRandom(seed);
    this.faults = calls.split();
    disk = subject.newDisk(scratch.resolve("live"));
    // An index draws the seed of its hash in secret. To be replayed, this one needs it from ours.
    try (Log log =
        Log.create(
            disk.open(disk.root().resolve("log"), Disk.Access.CREATE),
            new LogIdentity(subject.store(), 16, calls.nextLong(), calls.nextLong(), false),
            1)) {
      log.commit();
    }
    disk.syncDirectory(disk.root());
    workload = new Workload(calls, model, null);
  }

  /** Runs with every cut. */
  void run() {
    cutting = true;
    run(this::before);
  }

  /**
   * Runs as if one sync were not in the code. Cuts begin when it is first missed, and crowd behind
   * each miss.
   */
  void runWithout(Sync sync) {
    missing = sync;
    run(this::before);
  }

  /** Runs with no cut, and returns the code that synced. */
  Set<Sync> syncs() {
    Set<Sync> syncs = new LinkedHashSet<>();
    run(
        event -> {
          if (isDue(event) && event.isSync()) {
            syncs.add(new Sync(CallSite.current(), isLine(event)));
          }
        });
    return syncs;
  }

  /** Writes and syncs of table files while keys were only being added: splits and merges. */
  int tableStepsInGrowth() {
    return tableStepsInGrowth;
  }

  int secondCuts() {
    return secondCuts;
  }

  private void run(Consumer<DiskEvent> hook) {
    disk.beforeEach(hook);
    try {
      workload.resume(open(disk));
      changeAndSync(2);
      workload.mix(100);
      killing = true;
      workload.sync();
      killing = false;
      workload.grow(keys / 16);
      workload.mix(300);
      workload.compact();
      cutAfterSync();
      changeAndSync(2);
      grow(hook, keys / 2);
      changeAndSync(1);
      workload.close();
      cutAfterSync();
      workload.resume(open(disk));
      grow(hook, keys / 2);
      workload.mix(100);
      workload.close();
      cutAfterSync();
    } finally {
      disk.beforeEach(_ -> {});
      if (workload.index() != null) {
        workload.index().close();
      }
      disk.discard();
    }
  }

  private void grow(Consumer<DiskEvent> hook, int keys) {
    disk.beforeEach(
        hook.andThen(
            event -> {
              if (!isLine(event) && isOnTable(event)) {
                tableStepsInGrowth++;
              }
            }));
    workload.grow(keys);
    disk.beforeEach(hook);
  }

  /** A few changes stay inside the unfinished block, and more fill blocks. */
  private void changeAndSync(int rounds) {
    for (int round = 0; round < rounds; round++) {
      workload.mix(round % 2 == 0 ? 300 : 5);
      workload.sync();
      cutAfterSync();
    }
  }

  private void cutAfterSync() {
    if (cutting) {
      cut(disk, model, Luck.NONE, "after a sync");
      goOnAfterACrash("after a sync");
    }
  }

  private void before(DiskEvent event) {
    prepareToMiss(disk, event);
    if (cutting && isDue(event)) {
      for (int i = cutsBefore(event); i > 0; i--) {
        cut(disk, model, Luck.MIXED, "before " + event);
      }
      if (killing || faults.nextInt(missing == null ? 30 : 100) == 0) {
        goOnAfterACrash("before " + event);
      }
    }
  }

  /** Only steps of the missing sync's own sort pay for a walk of the stack. */
  private void prepareToMiss(CrashingDisk on, DiskEvent event) {
    on.ignoreSyncs(missing != null && missing.line == isLine(event) ? this::misses : null);
  }

  private boolean misses(CallSite site) {
    if (!site.equals(missing.site)) {
      return false;
    }
    cutting = true;
    stepsSinceMiss = 0;
    return true;
  }

  private int cutsBefore(DiskEvent event) {
    if (missing == null) {
      return 1;
    }
    if (event.kind() == DiskEvent.Kind.SYNC_DIRECTORY && stepsSinceMiss < 16 && !killing) {
      // Only one image in twelve keeps a later change to a directory and loses a given earlier one.
      stepsSinceMiss++;
      return 30;
    }
    return stepsSinceMiss++ < 4 || event.kind() == DiskEvent.Kind.SYNC_DIRECTORY
        ? 6
        : isOnTable(event) || faults.nextInt(4) == 0 ? 1 : 0;
  }

  private static boolean isOnTable(DiskEvent event) {
    return event.path().getFileName().toString().startsWith("table");
  }

  private static boolean isLine(DiskEvent event) {
    return event.kind() == DiskEvent.Kind.PERSIST && event.bytes() <= 64;
  }

  private boolean isDue(DiskEvent event) {
    if (!isLine(event)) {
      linesSinceStep = isOnTable(event) ? 0 : linesSinceStep;
      return true;
    }
    return linesSinceStep++ < LINES_AFTER_A_STEP || faults.nextInt(LINE_SAMPLING) == 0;
  }

  private void cut(CrashingDisk running, Model expected, Luck luck, String where) {
    CrashingDisk image = running.powerLoss(nextImage(), faults, luck);
    image.stopPretending();
    try (FingerprintIndex index = open(image)) {
      expected.assertRecovered(index);
    } catch (AssertionError | RuntimeException e) {
      throw new Violation("image " + images + ", power cut " + where, e);
    } finally {
      image.discard();
    }
  }

  /** Recovers, changes, syncs and closes, with power cuts at some of the steps. */
  private void goOnAfterACrash(String where) {
    boolean killed = killing || faults.nextBoolean();
    CrashingDisk next =
        killed ? disk.kill(nextImage()) : disk.powerLoss(nextImage(), faults, Luck.MIXED);
    String first = ", after a " + (killed ? "kill " : "power cut ") + where;
    Model expected = model.copy();
    next.beforeEach(
        event -> {
          prepareToMiss(next, event);
          if (isLine(event)
              ? faults.nextInt(LINE_SAMPLING) == 0
              : killing || faults.nextInt(5) == 0) {
            for (int i = cutsBefore(event); i > 0; i--) {
              secondCuts++;
              cut(next, expected, Luck.MIXED, "before " + event + first);
            }
          }
        });
    try (FingerprintIndex index = open(next)) {
      expected.rollBackTo(expected.assertRecovered(index));
      Workload further = workload.fork(faults.split(), expected, index);
      further.mix(faults.nextInt(4) * 50);
      further.sync();
      cut(next, expected, Luck.NONE, "after a sync" + first);
      further.mix(20);
      further.close();
      cut(next, expected, Luck.NONE, "after closing" + first);
    } catch (Violation e) {
      throw e;
    } catch (AssertionError | RuntimeException e) {
      throw new Violation("going on" + first, e);
    } finally {
      next.discard();
    }
  }

  private FingerprintIndex open(CrashingDisk on) {
    return subject.open(on, on.root(), OPTIONS.withLookup(Lookup.LAZY));
  }

  private Path nextImage() {
    return scratch.resolve("image" + ++images);
  }
}
