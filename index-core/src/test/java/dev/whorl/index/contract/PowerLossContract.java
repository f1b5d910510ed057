package dev.whorl.index.contract;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Luck;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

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
    CrashRun run = new CrashRun(this, scratch, keysToGrow(), Seeds.next("power loss"));
    run.run();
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

  /** The seeds are fixed, because here it is bad luck that fails the test. */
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

  /** Short runs find most, so three of them come before each long one. */
  private boolean isNoticed(CrashRun.Sync sync, boolean early, Path scratch) {
    for (int seed = 0; seed < 24; seed++) {
      try {
        new CrashRun(this, scratch, early && seed % 4 < 3 ? FEW_KEYS : keysToGrow(), seed)
            .runWithout(sync);
      } catch (CrashRun.Violation _) {
        return true;
      }
    }
    return false;
  }

  @Test
  default void aPowerCutWhileAnIndexIsCreatedLeavesAnEmptyOne(
      @TempDir(factory = InMemory.class) Path scratch) {
    SplittableRandom random = new SplittableRandom(Seeds.next("creation"));
    CrashingDisk disk = newDisk(scratch.resolve("live"));
    disk.beforeEach(
        event -> {
          for (int i = 0; i < 3; i++) {
            CrashingDisk image = disk.powerLoss(scratch.resolve("image"), random, Luck.MIXED);
            try (FingerprintIndex index =
                open(image, image.root().resolve("index"), Setups.SMALL)) {
              assertThat(index.size()).as("before %s", event).isZero();
              assertThat(index.check()).as("before %s", event).isEmpty();
            }
            image.discard();
          }
        });
    open(disk, disk.root().resolve("index"), Setups.SMALL).close();
  }
}
