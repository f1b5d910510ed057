package dev.whorl.pipeline.repository;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.pipeline.CheckOptions;
import dev.whorl.pipeline.PruneOptions;
import dev.whorl.pipeline.RepairOptions;
import dev.whorl.pipeline.RepairResult;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.Snapshot;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Set;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RepairTest {
  @TempDir(factory = InMemory.class)
  Path temp;

  private Specimen specimen;
  private Path directory;

  /** The first snapshot's data: several regions. */
  private Path container;

  @BeforeEach
  void create() throws IOException {
    specimen = new Specimen(temp, true, "repair");
    directory = temp.resolve("repository");
    specimen.write(700_000, "first", "second", "third");
    try (Repository repository = specimen.create(Disk.local(), directory)) {
      specimen.backup(repository, "old");
    }
    container = Specimen.filesIn(directory.resolve("containers")).getFirst();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void backupStoresAgainWhatCheckFoundDamagedAndMendsOlderSnapshots(boolean indexIsLost)
      throws IOException {
    Specimen.flip(container, 1000);
    try (Repository repository = specimen.open(directory)) {
      assertThat(repository.check(CheckOptions.defaults()).problems()).isEmpty();
      assertThat(Specimen.checkAll(repository).problems())
          .anyMatch(problem -> problem.message().contains("source/first"));
    }
    if (indexIsLost) {
      Specimen.delete(directory.resolve("index"));
    }
    try (Repository repository = specimen.open(directory)) {
      assertThat(repository.check(CheckOptions.defaults()).damagedSnapshots()).hasSize(1);
      assertThat(specimen.backup(repository, "new").bytesAdded())
          .as("one region")
          .isBetween(500_000L, 650_000L);
      specimen.assertAllWhole(repository);
    }
    Specimen.delete(directory.resolve("index"));
    try (Repository repository = specimen.open(directory)) {
      specimen.assertAllWhole(repository);
      assertThat(Specimen.checkAll(repository).damagedSnapshots()).isEmpty();
      assertThat(repository.repair(RepairOptions.defaults()).containersDropped()).isOne();
      assertThat(Specimen.checkAll(repository).problems()).isEmpty();
    }
    assertThat(directory.resolve("damaged")).isEmptyDirectory();
  }

  @Test
  void backupStoresAgainARecipeThatItFindsDamagedItself() throws IOException {
    Path recipes = Specimen.filesIn(directory.resolve("containers")).getLast();
    // New listings, in a container of their own, and the old recipes.
    Files.setLastModifiedTime(
        specimen.source().resolve("first"), java.nio.file.attribute.FileTime.fromMillis(0));
    try (Repository repository = specimen.open(directory)) {
      specimen.backup(repository, "between");
    }
    Specimen.flip(recipes, 200);
    try (Repository repository = specimen.open(directory)) {
      assertThat(specimen.restore(repository, specimen.backup(repository, "new").snapshot()))
          .isEmpty();
    }
  }

  @Test
  void damageThatHasPassedIsNoLongerMarked() throws IOException {
    Specimen.flip(container, 1000);
    try (Repository repository = specimen.open(directory)) {
      assertThat(Specimen.checkAll(repository).foundDamage()).isTrue();
      Specimen.flip(container, 1000);
      specimen.assertAllWhole(repository);
      assertThat(repository.check(CheckOptions.defaults()).problems()).isEmpty();
      assertThat(specimen.backup(repository, "new").bytesAdded()).isLessThan(20_000);
    }
  }

  @Test
  void repairSavesTheSoundRegionsAndLeavesTheSnapshotToBeMended() throws IOException {
    Specimen.flip(container, 1000);
    try (Repository repository = specimen.open(directory)) {
      assertThat(repository.repair(RepairOptions.defaults()).damagedSnapshots()).hasSize(1);
      assertThat(container).doesNotExist();
      assertThat(specimen.restore(repository, repository.snapshot("latest")))
          .containsExactly("first");
      specimen.backup(repository, "new");
      specimen.assertAllWhole(repository);
      assertThat(Specimen.checkAll(repository).problems()).isEmpty();
    }
  }

  @Test
  void pruneWaitsUntilLostFilesAreDropped() throws IOException {
    Specimen.flip(container, 1000);
    try (Repository repository = specimen.open(directory)) {
      Snapshot old = repository.snapshot("latest");
      repository.repair(RepairOptions.defaults());
      assertThatThrownBy(() -> repository.prune(PruneOptions.defaults()))
          .isInstanceOf(DamagedException.class)
          .hasMessageContaining("source/first");

      RepairResult result = repository.repair(RepairOptions.defaults().withDropLostFiles(true));

      Snapshot rest = repository.snapshot("latest");
      assertThat(result.droppedSnapshots()).containsExactly(old.id());
      assertThat(result.rewrittenSnapshots()).containsExactly(rest.id());
      assertThat(List.of(rest.time(), rest.files())).containsExactly(old.time(), 2L);
      assertThat(repository.prune(PruneOptions.defaults()).bytesFreed()).isPositive();
      specimen.expectWithout("old", Set.of("first"));
      specimen.assertAllWhole(repository);
      assertThat(Specimen.checkAll(repository).problems()).isEmpty();
    }
  }

  @Test
  void snapshotWithNoReadableCopyStopsPruneUntilRepairDropsIt() throws IOException {
    Path file = Specimen.filesIn(directory.resolve("snapshots")).getFirst();
    Specimen.flip(file, 50);
    Specimen.flip(directory.resolve("spares/snapshots." + file.getFileName()), 60);
    try (Repository repository = specimen.open(directory)) {
      assertThatThrownBy(() -> repository.prune(PruneOptions.defaults()))
          .isInstanceOf(DamagedException.class);
      assertThat(container).exists();
      assertThat(repository.repair(RepairOptions.defaults()).droppedSnapshots())
          .containsExactly(file.getFileName().toString());
      assertThat(repository.prune(PruneOptions.defaults()).containersDeleted()).isEqualTo(2);
    }
  }

  @Test
  void containerThatCannotBeOpenedIsNeverTakenForLost() throws IOException {
    Path aside = Files.move(container, temp.resolve("aside"));
    Files.createSymbolicLink(container, container);
    try (Repository repository = specimen.open(directory)) {
      assertThatThrownBy(() -> repository.repair(RepairOptions.defaults().withDropLostFiles(true)))
          .hasMessageContaining("may only be unreadable");
    }
    Files.move(aside, container, StandardCopyOption.REPLACE_EXISTING);
    try (Repository repository = specimen.open(directory)) {
      specimen.assertAllWhole(repository);
      assertThat(repository.check(CheckOptions.defaults()).problems()).isEmpty();
    }
  }

  @Test
  void shareOfTheContainersIsRoundedUp() {
    try (Repository repository = specimen.open(directory)) {
      assertThat(
              DoubleStream.of(0, 0.01, 0.51)
                  .mapToLong(
                      share ->
                          repository
                              .check(CheckOptions.defaults().withReadShare(share))
                              .containersRead()))
          .containsExactly(0L, 1L, 2L);
    }
  }
}
