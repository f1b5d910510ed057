package dev.whorl.index.contract;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.DiskEvent;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Luck;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Power loss at every step, and proof that the check can fail. */
public interface PowerLossContract extends Subject {
  int FEW_KEYS = 1600;

  /**
   * The steps that write in an index of pages. A mapped log's mirror is a plain store, which the
   * disk cannot see.
   */
  Set<String> PAGED_STEPS =
      Set.of(
          "Committer.mirror",
          "Merger.flush",
          "Merger.advance",
          "FilterFile.write",
          "RunSet.save",
          "RunSet.saved",
          "RunSet.dropUnusedFiles");

  /**
   * Enough keys of 16 bytes to make the table split or merge more than once, under the least
   * memory.
   */
  int keysToGrow();

  /** The store's own steps, in each of which the power must be cut, as "Class.method". */
  Set<String> stepsOfTheTable();

  /** Whether another test of the same store removes this sync, to the same effect. */
  default boolean isTriedElsewhere(String sync) {
    return false;
  }

  default CrashingDisk newDisk(Path root) {
    return new CrashingDisk(root);
  }

  @Test
  default void aPowerCutAtAnyStepLosesNothingSyncedAndInventsNothing(
      @TempDir(factory = InMemory.class) Path scratch) {
    long seed = Seeds.next("power loss");
    CrashRun run = new CrashRun(this, scratch, keysToGrow(), seed);
    run.run();
    // Whichever of payloads and tiers the long run lacks, a short one has.
    CrashRun opposite = new CrashRun(this, scratch, FEW_KEYS, seed + 2);
    opposite.run();
    assertThat((CrashRun.Scenario.of(seed).tiers() ? run : opposite).outages())
        .contains(Outage.MIXED, Outage.LOG_KEPT, Outage.TABLE_KEPT, Outage.TABLE_GONE);
    assertThat(run.methodsCutIn())
        .containsAll(stepsOfTheTable())
        .contains(
            "GroupCommit.lead",
            "Log.allocateAhead",
            "Generation.checkpointIfDue",
            "Compaction.step",
            "IndexFiles.installLog");
    assertThat(run.secondCuts()).isPositive();
  }

  /**
   * The seeds are fixed, because here it is bad luck that fails the test. The first has tiers, and
   * so every sync that the others have.
   */
  @Test
  default void removingAnyOneSyncIsNoticed(@TempDir(factory = InMemory.class) Path scratch) {
    Set<CrashRun.Sync> all = new CrashRun(this, scratch, keysToGrow(), 0).syncs();
    Set<CrashRun.Sync> early = new CrashRun(this, scratch, FEW_KEYS, 0).syncs();
    Map<String, CrashRun.Sync> needed = new TreeMap<>();
    for (CrashRun.Sync sync :
        all.stream()
            .sorted(
                Comparator.comparing(
                    each ->
                        each.site().lines().reversed().stream()
                            .mapToInt(Integer::intValue)
                            .toArray(),
                    Arrays::compare))
            .toList()) {
      String label = sync.site().name();
      for (int n = 2; needed.containsKey(label); n++) {
        label = sync.site().name() + " #" + n;
      }
      needed.put(label, sync);
    }

    needed.keySet().removeIf(this::isTriedElsewhere);
    assertThat(needed).isNotEmpty();
    needed.values().removeIf(sync -> isNoticed(sync, early.contains(sync), scratch));
    assertThat(needed).as("syncs whose removal nothing noticed").isEmpty();
  }

  /** Short runs find most, so four of them come before each long one. */
  private boolean isNoticed(CrashRun.Sync sync, boolean early, Path scratch) {
    for (int seed = 0; seed < 40; seed++) {
      try {
        new CrashRun(this, scratch, early && seed % 5 < 4 ? FEW_KEYS : keysToGrow(), seed)
            .runWithout(sync);
      } catch (CrashRun.Violation _) {
        return true;
      }
    }
    return false;
  }

  @ParameterizedTest
  @ValueSource(strings = {"index", "fast"})
  default void aPowerCutWhileAnIndexIsCreatedLeavesAnEmptyOne(
      String table, @TempDir(factory = InMemory.class) Path scratch) {
    Path mount = scratch.resolve("mount");
    IndexOptions options = Setups.SMALL.withTableDirectory(mount.resolve(table));
    SplittableRandom random = new SplittableRandom(Seeds.next("creation"));
    CrashingDisk disk = newDisk(scratch.resolve("live"));
    disk.beforeEach(
        event -> {
          for (int i = 0; i < 3; i++) {
            CrashingDisk image = disk.powerLoss(scratch.resolve("image"), random, Luck.MIXED);
            try (FingerprintIndex index =
                open(new MountedDisk(image, mount), mount.resolve("index"), options)) {
              assertThat(index.size()).as("before %s", event).isZero();
              assertThat(index.check()).as("before %s", event).isEmpty();
            }
            image.discard();
          }
        });
    open(new MountedDisk(disk, mount), mount.resolve("index"), options).close();
  }

  @Test
  default void aPowerCutWhileTheTableMovesLosesNothing(
      @TempDir(factory = InMemory.class) Path scratch) {
    SplittableRandom random = new SplittableRandom(Seeds.next("moving table"));
    CrashingDisk disk = newDisk(scratch.resolve("live"));
    Path mount = scratch.resolve("mount");
    Path home = mount.resolve("index");
    try (FingerprintIndex index = open(new MountedDisk(disk, mount), home, Setups.SMALL)) {
      Fingerprints.fill(index, 0, 200);
    }
    for (String table : List.of("fast", "faster", "index")) {
      IndexOptions moving = Setups.SMALL.withTableDirectory(mount.resolve(table));
      disk.beforeEach(
          event -> {
            if (event.kind() == DiskEvent.Kind.PERSIST) {
              return;
            }
            CrashingDisk image = disk.powerLoss(scratch.resolve("image"), random, Luck.MIXED);
            image.stopPretending();
            // The user may open it as it is before trying again.
            for (IndexOptions options : List.of(Setups.SMALL, moving)) {
              try (FingerprintIndex index = open(new MountedDisk(image, mount), home, options)) {
                Fingerprints.assertFilled(index, 200);
              } catch (RuntimeException e) {
                throw new AssertionError("to " + table + ", power cut before " + event, e);
              }
            }
            image.discard();
          });
      open(new MountedDisk(disk, mount), home, moving).close();
    }
  }
}
