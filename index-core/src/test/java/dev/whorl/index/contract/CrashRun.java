package dev.whorl.index.contract;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.CallSite;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.DiskEvent;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexStatistics;
import dev.whorl.index.Lookup;
import dev.whorl.index.Store;
import dev.whorl.index.engine.Driver;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.log.PlainLogFile;
import dev.whorl.index.lookup.Counts;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A seeded run through growth, compactions and a reopening, with the background's steps between the
 * changes, and the power cut before every write and sync. Each cut leaves an image, which must open
 * as the model was at some point since the last sync. Now and then an image, or the disk after a
 * kill, is also used further and cut again.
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

  /** What kind of index a run has. Every kind gets calls of every kind. */
  record Scenario(int payloadBytes, boolean tiers) {
    static final int COUNT = 4;

    /** Consecutive seeds go through all scenarios, and those two apart have nothing in common. */
    static Scenario of(long seed) {
      int number = Math.floorMod(seed, COUNT);
      return new Scenario(number == 1 || number == 2 ? 3 : 0, number < 2);
    }
  }

  private static final String HOME = "index";
  private static final String TABLE = "fast";

  private static final IndexOptions OPTIONS = Setups.SMALL.withFingerprintBytes(16);

  /**
   * On DAX each insert writes a cache line back. So many in a row are cut after any larger step,
   * and one in so many otherwise.
   */
  private static final int LINES_AFTER_A_STEP = 4;

  private static final int LINE_SAMPLING = 2000;

  /**
   * Between syncs the log only takes space and blocks, again and again. One in so many of those
   * writes is cut.
   */
  private static final int APPEND_SAMPLING = 16;

  /**
   * So many steps after a kill are all cut, since there recovery may build on what is not durable.
   */
  private static final int STEPS_OF_RECOVERY = 6;

  private final PowerLossContract subject;
  private final Path scratch;
  private final SplittableRandom calls;
  private final SplittableRandom faults;
  private final CrashingDisk disk;
  private final Model model = new Model();
  private final Workload workload;
  private final int keys;
  private final Scenario scenario;

  /** Where every disk and image appears, since tiers remember their paths. */
  private final Path mount;

  /** Until the first opening has ended, the index need not remember its table directory. */
  private boolean tied;

  private final Set<Outage> outages = EnumSet.noneOf(Outage.class);

  /** The sync that is left out, if any, and the steps since it was last missed. */
  private @Nullable Sync missing;

  private int stepsSinceMiss;

  /** Whether each step is followed through a kill. */
  private boolean killing;

  private boolean checkpointRenamed;
  private boolean cutting;
  private boolean growing;
  private int linesSinceStep;
  private int images;
  private final Set<String> cutIn = new HashSet<>();

  /** Whether the workload is in a sync, and may be overtaken during its flush. */
  private boolean syncing;

  private int secondCuts;

  CrashRun(PowerLossContract subject, Path scratch, int keys, long seed) {
    this.subject = subject;
    this.keys = keys;
    this.scratch = scratch;
    this.calls = new SplittableRandom(seed);
    this.faults = calls.split();
    disk = subject.newDisk(scratch.resolve("live"));
    scenario = Scenario.of(seed);
    mount = scratch.resolve("mount");
    Path home = disk.root().resolve(HOME);
    disk.createDirectories(home);
    // An index draws the seed of its hash in secret. To be replayed, this one needs it from ours.
    Path path = home.resolve("log");
    LogIdentity identity =
        new LogIdentity(
            subject.store(),
            16,
            calls.nextLong(),
            calls.nextLong(),
            scenario.payloadBytes,
            subject.store() == Store.PM,
            false);
    try (Log log = Log.create(disk, path, path, identity, PlainLogFile::open, 1, new Counts())) {
      log.installOnCommit(() -> disk.syncDirectory(home));
      log.commit();
    }
    workload = new Workload(calls, model, null);
    workload.stepByHand();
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

  /** The methods that were running when the power was cut, such as "Merger.advance". */
  Set<String> methodsCutIn() {
    return cutIn;
  }

  Set<Outage> outages() {
    return outages;
  }

  int secondCuts() {
    return secondCuts;
  }

  private void run(Consumer<DiskEvent> hook) {
    disk.beforeEach(hook.andThen(this::overtakeFlush));
    try {
      workload.resume(open(disk));
      tied = true;
      changeAndSync(2);
      workload.mix(100);
      // More than the tail holds.
      workload.batch(600);
      withKills(this::sync);
      workload.grow(keys / 16);
      workload.mix(300);
      withKills(workload::compact);
      cutAfterSync();
      changeAndSync(2);
      if (keys > PowerLossContract.FEW_KEYS) {
        // Enough for a compaction that nobody asks for, with changes and syncs between its steps.
        for (int round = 0; round < 8; round++) {
          workload.overwrite(600);
          sync();
          cutAfterSync();
        }
      }
      grow(keys / 4);
      changeAndSync(1);
      workload.close();
      cutAfterSync();
      workload.resume(open(disk));
      grow(keys * 3 / 4);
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

  private void grow(int count) {
    growing = true;
    workload.grow(count);
    growing = false;
  }

  private void withKills(Runnable calls) {
    killing = true;
    calls.run();
    killing = false;
  }

  private void sync() {
    syncing = true;
    workload.sync();
    syncing = false;
  }

  /**
   * Appends while the leader of a commit waits for the device, so that the next commit is the one
   * to take those changes along.
   */
  private void overtakeFlush(DiskEvent event) {
    if (syncing && event.isSync()) {
      syncing = false;
      workload.overtake();
    }
  }

  /** A few changes stay inside the unfinished block, and more fill blocks. */
  private void changeAndSync(int rounds) {
    for (int round = 0; round < rounds; round++) {
      workload.mix(round % 2 == 0 ? 300 : 5);
      sync();
      cutAfterSync();
    }
  }

  private void cutAfterSync() {
    if (cutting) {
      cut(disk, model, Outage.NOTHING_KEPT, "after a sync");
      goOnAfterACrash("after a sync");
    }
  }

  private void before(DiskEvent event) {
    prepareToMiss(disk, event);
    if (cutting && isDue(event)) {
      if (missing == null) {
        StackWalker.getInstance()
            .forEach(
                frame ->
                    cutIn.add(
                        frame.getClassName().replaceFirst(".*\\.", "")
                            + "."
                            + frame.getMethodName()));
      }
      for (int i = cutsBefore(event); i > 0; i--) {
        cut(disk, model, anyOutage(), "before " + event);
      }
      if (killing || faults.nextInt(missing == null ? 30 : 100) == 0) {
        goOnAfterACrash("before " + event);
      } else if (checkpointRenamed && scenario.tiers) {
        // The new name is not durable, and no sync of the log's directory will make it so.
        withKills(() -> goOnAfterACrash("before " + event));
      }
    }
    checkpointRenamed =
        event.kind() == DiskEvent.Kind.RENAME
            && event.path().getFileName().toString().startsWith("checkpoint");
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
      return !growing
          || isOnTable(event)
          || event.kind() != DiskEvent.Kind.WRITE
          || faults.nextInt(APPEND_SAMPLING) == 0;
    }
    return linesSinceStep++ < LINES_AFTER_A_STEP || faults.nextInt(LINE_SAMPLING) == 0;
  }

  private Outage anyOutage() {
    return scenario.tiers && tied ? Outage.draw(faults) : Outage.MIXED;
  }

  private void cut(CrashingDisk running, Model expected, Outage outage, String where) {
    cut(running, outage, where, index -> assertRecovered(expected, index, outage));
  }

  private void cut(
      CrashingDisk running, Outage outage, String where, Consumer<FingerprintIndex> check) {
    outages.add(outage);
    CrashingDisk image = outage.strike(running, TABLE, nextImage(), faults);
    image.stopPretending();
    try (FingerprintIndex index = open(image)) {
      check.accept(index);
    } catch (AssertionError | RuntimeException e) {
      throw new Violation(scenario + ", image " + images + ", " + outage + " " + where, e);
    } finally {
      image.discard();
    }
  }

  private void assertRecovered(Model expected, FingerprintIndex index, Outage outage) {
    if (outage == Outage.TABLE_GONE) {
      expected.assertRecovered(
          index,
          "the table directory of " + mount.resolve(HOME) + " was lost; rebuilt from the log");
    } else {
      expected.assertRecovered(index);
    }
  }

  /** Recovers, changes, syncs and closes, with power cuts at some of the steps. */
  private void goOnAfterACrash(String where) {
    boolean killed = killing || faults.nextBoolean();
    Outage outage = anyOutage();
    CrashingDisk next =
        killed
            ? disk.kill(nextImage())
            : (outage == Outage.TABLE_GONE ? Outage.MIXED : outage)
                .strike(disk, TABLE, nextImage(), faults);
    String first = ", after a " + (killed ? "kill " : "power cut ") + where;
    Model expected = model.copy();
    int[] steps = {0};
    next.beforeEach(
        event -> {
          prepareToMiss(next, event);
          if (isLine(event)
              ? faults.nextInt(LINE_SAMPLING) == 0
              : (killing && steps[0]++ < STEPS_OF_RECOVERY) || faults.nextInt(12) == 0) {
            for (int i = cutsBefore(event); i > 0; i--) {
              secondCuts++;
              cut(next, expected, anyOutage(), "before " + event + first);
            }
          }
        });
    try (FingerprintIndex index = open(next)) {
      expected.rollBackTo(expected.assertRecovered(index));
      if (killing) {
        assertDurable(next, expected, index, "after opening" + first);
      }
      Workload further = workload.fork(faults.split(), expected, index);
      further.stepByHand();
      further.mix(faults.nextInt(4) * 50);
      further.sync();
      cut(next, expected, Outage.NOTHING_KEPT, "after a sync" + first);
      further.mix(20);
      further.close();
      cut(
          next,
          Outage.NOTHING_KEPT,
          "after closing" + first,
          image -> {
            expected.assertRecovered(image);
            IndexStatistics found = image.statistics();
            assertThat(found.replayedRecords())
                .as("records past the checkpoint")
                .isLessThanOrEqualTo((found.size() + found.deadRecords()) / 1024);
          });
    } catch (Violation e) {
      throw e;
    } catch (AssertionError | RuntimeException e) {
      throw new Violation(scenario + ", going on" + first, e);
    } finally {
      next.discard();
    }
  }

  /** An opening builds on the log and the checkpoint that it found, so no cut may take them. */
  private void assertDurable(
      CrashingDisk running, Model expected, FingerprintIndex opened, String where) {
    expected.synced();
    long replayed = opened.statistics().replayedRecords();
    cut(
        running,
        Outage.NOTHING_KEPT,
        where,
        image -> {
          expected.assertRecovered(image);
          assertThat(image.statistics().replayedRecords())
              .as("records past the checkpoint")
              .isLessThanOrEqualTo(replayed);
        });
  }

  private FingerprintIndex open(CrashingDisk on) {
    IndexOptions options = OPTIONS.withLookup(Lookup.LAZY);
    Path table = mount.resolve(scenario.tiers ? TABLE : HOME);
    FingerprintIndex index =
        subject.open(
            new MountedDisk(on, mount),
            mount.resolve(HOME),
            tied ? options : options.withTableDirectory(table),
            Driver.MANUAL);
    if (scenario.tiers && !index.statistics().tableDirectory().equals(table)) {
      index.close();
      throw new AssertionError("the index has forgotten its table directory");
    }
    return index;
  }

  private Path nextImage() {
    return scratch.resolve("image" + ++images);
  }
}
