package dev.whorl.pipeline.repository;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Luck;
import dev.whorl.pipeline.PruneOptions;
import dev.whorl.pipeline.PruneResult;
import dev.whorl.pipeline.RepairOptions;
import dev.whorl.pipeline.RepairResult;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.WrongPasswordException;
import dev.whorl.pipeline.content.EngineOpener;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.store.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Cuts the power before every change that an operation makes to the disk. */
class PowerLossTest {
  @TempDir(factory = InMemory.class)
  Path temp;

  private Specimen specimen;
  private CrashingDisk disk;
  private int images;

  private void create(boolean encrypted) throws IOException {
    specimen = new Specimen(temp, encrypted, "power loss");
    disk = new CrashingDisk(temp.resolve("repository"));
    try (Repository repository = specimen.create(disk, disk.root())) {
      specimen.fill(repository);
    }
  }

  private Path next() {
    return temp.resolve("image-" + images++);
  }

  /** What a crash of some kind leaves at each step of an operation, and at its end. */
  private List<CrashingDisk> crashes(Consumer<Repository> operation, Supplier<CrashingDisk> crash) {
    List<CrashingDisk> crashes = new ArrayList<>();
    try (Repository repository = specimen.open(disk)) {
      disk.beforeEach(_ -> crashes.add(crash.get()));
      operation.accept(repository);
    }
    disk.beforeEach(_ -> {});
    crashes.add(crash.get());
    return crashes;
  }

  /**
   * Expects whole snapshots after each cut, and then goes on with {@code afterwards}. Returns the
   * lists of snapshots that were seen, the last one last.
   */
  private List<List<String>> cutAtEveryStep(
      Consumer<Repository> operation, Consumer<Repository> afterwards) {
    List<List<String>> seen = new ArrayList<>();
    for (CrashingDisk crashed :
        crashes(operation, () -> disk.powerLoss(next(), specimen.random, Luck.MIXED))) {
      try (Repository repository = specimen.open(crashed)) {
        seen.add(Specimen.tags(repository));
        specimen.assertAllWhole(repository);
        afterwards.accept(repository);
        assertThat(Specimen.checkAll(repository).problems()).isEmpty();
      }
      crashed.discard();
    }
    try (Repository repository =
        specimen.open(disk.powerLoss(next(), specimen.random, Luck.NONE))) {
      specimen.assertAllWhole(repository);
      seen.add(Specimen.tags(repository));
    }
    return seen;
  }

  private static void forgetOld(Repository repository) {
    repository.forget(List.of(Specimen.tagged(repository, "old").id()));
  }

  private static PruneResult prune(Repository repository) {
    return repository.prune(PruneOptions.defaults().withMaxUnused(0));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void backup(boolean encrypted) throws IOException {
    create(encrypted);
    specimen.write(60_000, "d/third");
    List<List<String>> seen =
        cutAtEveryStep(
            repository -> specimen.backup(repository, "third"),
            repository -> specimen.backup(repository, "again"));
    assertThat(seen)
        .containsOnly(List.of("old", "new"), List.of("old", "new", "third"))
        .last()
        .isEqualTo(List.of("old", "new", "third"));
  }

  @Test
  void forget() throws IOException {
    create(true);
    assertThat(cutAtEveryStep(PowerLossTest::forgetOld, PowerLossTest::prune))
        .containsOnly(List.of("old", "new"), List.of("new"))
        .last()
        .isEqualTo(List.of("new"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void prune(boolean encrypted) throws IOException {
    create(encrypted);
    try (Repository repository = specimen.open(disk)) {
      forgetOld(repository);
    }
    List<List<String>> seen =
        cutAtEveryStep(
            repository -> assertThat(prune(repository).containersRepacked()).isPositive(),
            repository -> {
              assertThat(prune(repository).bytesUnused()).isZero();
              assertThat(repository.statistics().storedBytes()).isLessThan(250_000);
            });
    assertThat(seen).containsOnly(List.of("new"));
  }

  /** Whatever the killed process did not sync, the prune after it must not build on. */
  @Test
  void pruneAfterAKilledForgetOrPrune() throws IOException {
    create(true);
    for (CrashingDisk killed :
        crashes(
            repository -> {
              forgetOld(repository);
              prune(repository);
            },
            () -> disk.kill(next()))) {
      try (Repository repository = specimen.open(killed)) {
        prune(repository);
      }
      CrashingDisk crashed = killed.powerLoss(next(), specimen.random, Luck.NONE);
      try (Repository repository = specimen.open(crashed)) {
        assertThat(Specimen.tags(repository)).contains("new");
        specimen.assertAllWhole(repository);
      }
      killed.discard();
      crashed.discard();
    }
  }

  /**
   * The damage loses no data yet: a snapshot's first copy, and a manifest whose chunks only the
   * index still knows.
   */
  @Test
  void repair() throws IOException {
    create(true);
    Path root = specimen.copy(disk.root());
    Path container = Specimen.filesIn(root.resolve("containers")).getFirst();
    Specimen.flip(container, Files.size(container) - 1);
    Specimen.flip(Specimen.filesIn(root.resolve("snapshots")).getFirst(), 40);
    disk = new CrashingDisk(root);
    List<List<String>> seen =
        cutAtEveryStep(
            repository -> {
              RepairResult result = repository.repair(RepairOptions.defaults());
              assertThat(List.of(result.filesMended(), result.containersDropped()))
                  .containsOnly(1L);
            },
            repository -> repository.repair(RepairOptions.defaults()));
    assertThat(seen).containsOnly(List.of("old", "new"));
  }

  @Test
  void changeOfPasswordLeavesOneOfTheTwoWorking() throws IOException {
    create(true);
    ContentOptions changed =
        specimen.options.withPassword(
            Specimen.password("changed"), specimen.options.passwordCost());
    List<List<Boolean>> seen = new ArrayList<>();
    for (CrashingDisk crashed :
        crashes(
            repository -> repository.changePassword("changed".toCharArray()),
            () -> disk.powerLoss(next(), specimen.random, Luck.MIXED))) {
      seen.add(List.of(opens(crashed, specimen.options), opens(crashed, changed)));
    }
    assertThat(seen)
        .containsOnly(List.of(true, false), List.of(true, true), List.of(false, true))
        .last()
        .isEqualTo(List.of(false, true));
  }

  private static boolean opens(CrashingDisk disk, ContentOptions options) {
    try (ContentStore store =
        ContentStore.open(Site.of(disk, disk.root()), options, EngineOpener.MEASURING)) {
      return store.vitalFiles().stream().allMatch(file -> store.twins().check(file).isEmpty());
    } catch (WrongPasswordException _) {
      return false;
    }
  }

  @Test
  void creationCanBeRepeatedOrHasHappened() throws IOException {
    specimen = new Specimen(temp, true, "creation");
    specimen.write(1000, "file");
    disk = new CrashingDisk(temp.resolve("repository"));
    List<CrashingDisk> crashes = new ArrayList<>();
    disk.beforeEach(_ -> crashes.add(disk.powerLoss(next(), specimen.random, Luck.MIXED)));
    specimen.create(disk, disk.root()).close();
    assertThat(crashes)
        .map(crashed -> Site.of(crashed, crashed.root()).holdsRepository())
        .contains(false, true);
    for (CrashingDisk crashed : crashes) {
      try (Repository repository =
          Site.of(crashed, crashed.root()).holdsRepository()
              ? specimen.open(crashed)
              : specimen.create(crashed, crashed.root())) {
        specimen.backup(repository, "first");
        assertThat(repository.keys()).hasSize(1);
        assertThat(Specimen.checkAll(repository).problems()).isEmpty();
      }
      assertThat(crashed.root().resolve("spares/config")).exists();
    }
  }
}
