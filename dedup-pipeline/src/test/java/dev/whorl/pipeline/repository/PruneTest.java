package dev.whorl.pipeline.repository;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.LockedException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.pipeline.PruneOptions;
import dev.whorl.pipeline.PruneResult;
import dev.whorl.pipeline.RepairOptions;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.prune.MarkSpace;
import dev.whorl.pipeline.prune.Prune;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PruneTest {
  private static final PruneOptions EVERYTHING = PruneOptions.defaults().withMaxUnused(0);
  private static final int ROUNDS = 6;
  private static final int FILE_BYTES = 400_000;

  @TempDir(factory = InMemory.class)
  Path temp;

  private Specimen specimen;
  private Path directory;

  /** Leaves one snapshot, and several containers of which half is live. */
  @BeforeEach
  void create() throws IOException {
    specimen = new Specimen(temp, true, "prune");
    directory = temp.resolve("repository");
    try (Repository repository = specimen.create(Disk.local(), directory)) {
      List<String> older = new ArrayList<>();
      for (int round = 0; round < ROUNDS; round++) {
        specimen.write(FILE_BYTES, "kept" + round, "replaced");
        older.add(specimen.backup(repository, "round" + round).snapshot().id());
      }
      repository.forget(older.subList(0, ROUNDS - 1));
    }
  }

  private long containerBytes() throws IOException {
    return Specimen.bytesIn(directory.resolve("containers"));
  }

  private void assertOnlyTheLiveIsLeft() throws IOException {
    assertThat(containerBytes())
        .isBetween((ROUNDS + 1L) * FILE_BYTES, (ROUNDS + 1L) * FILE_BYTES + 50_000);
    try (Repository repository = specimen.open(directory)) {
      specimen.assertAllWhole(repository);
      assertThat(Specimen.checkAll(repository).problems()).isEmpty();
      assertThat(specimen.backup(repository, "again").bytesAdded()).isLessThan(20_000);
    }
  }

  @Test
  void dryRunForetellsWhatIsFreed() throws IOException {
    long before = containerBytes();
    try (Repository repository = specimen.open(directory)) {
      PruneResult foretold = repository.prune(EVERYTHING.withDryRun(true));
      assertThat(containerBytes()).isEqualTo(before);
      PruneResult done = repository.prune(EVERYTHING);
      assertThat(done.bytesFreed())
          .isEqualTo(before - containerBytes())
          .isBetween(foretold.bytesFreed() - 5000, foretold.bytesFreed() + 5000);
    }
    assertOnlyTheLiveIsLeft();
  }

  @Test
  void copiesOnlyUntilTheUnusedShareIsMet() throws IOException {
    try (Repository repository = specimen.open(directory)) {
      PruneResult result = repository.prune(PruneOptions.defaults().withMaxUnused(0.25));
      assertThat((double) result.bytesUnused() / (double) containerBytes()).isBetween(0.1, 0.25);
    }
  }

  @Test
  void memoryForOnePageOfMarksIsEnough() throws IOException {
    try (ContentStore store = ContentStore.open(Disk.local(), directory, specimen.options)) {
      new Prune(store, EVERYTHING, new MarkSpace(1, Disk.local(), temp)).run();
    }
    assertOnlyTheLiveIsLeft();
  }

  @Test
  void forgettingEverythingLeavesNoContainer() {
    try (Repository repository = specimen.open(directory)) {
      repository.forget(List.of("latest"));
      repository.prune(PruneOptions.defaults());
    }
    assertThat(directory.resolve("containers")).isEmptyDirectory();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 100_000, 1_000_000})
  void freesSpaceOnADiskThatIsFull(int spareBytes) throws IOException {
    CrashingDisk disk = new CrashingDisk(directory);
    disk.limitSpace(disk.usedBytes() + spareBytes);
    try (Repository repository = specimen.open(disk)) {
      assertThat(repository.prune(EVERYTHING).bytesFreed())
          .isGreaterThan((ROUNDS - 1L) * FILE_BYTES);
    }
    assertOnlyTheLiveIsLeft();
  }

  @Test
  void diskWithNoRoomForAnyCopyLosesNothing() throws IOException {
    Specimen.delete(directory.resolve("reserve"));
    CrashingDisk disk = new CrashingDisk(directory);
    disk.limitSpace(0);
    try (Repository repository = specimen.open(disk)) {
      assertThatThrownBy(() -> repository.prune(EVERYTHING)).isInstanceOf(DiskFullException.class);
      specimen.assertAllWhole(repository);
    }
  }

  @Test
  void readerWhoseContainersWereRepackedFindsTheirChunksAgain() {
    try (Repository reader = specimen.open(directory);
        Repository pruner = specimen.open(directory)) {
      specimen.assertAllWhole(reader);
      assertThat(pruner.prune(EVERYTHING).containersRepacked()).isPositive();
      specimen.assertAllWhole(reader);
    }
  }

  @Test
  void indexFromBeforeThePruneStillServes() throws IOException {
    Path stale = specimen.copy(directory.resolve("index"));
    try (Repository repository = specimen.open(directory)) {
      repository.prune(EVERYTHING);
    }
    Specimen.delete(directory.resolve("index"));
    Files.move(stale, directory.resolve("index"));
    assertOnlyTheLiveIsLeft();
  }

  @Test
  void damagedContainerIsNotDeleted() throws IOException {
    List<Path> data = Specimen.filesIn(directory.resolve("containers")).subList(0, ROUNDS);
    for (Path container : data) {
      Specimen.flip(container, 1000);
    }
    try (Repository repository = specimen.open(directory)) {
      assertThat(repository.prune(EVERYTHING).foundDamage()).isTrue();
    }
    assertThat(data).allMatch(Files::exists);
  }

  @Test
  void whatAWriterMayRelyOnWaitsOnlyForThatWriter() throws IOException {
    for (Path container : Specimen.filesIn(directory.resolve("containers"))) {
      Files.setLastModifiedTime(container, FileTime.fromMillis(0));
    }
    List<Path> before = Specimen.filesIn(directory.resolve("containers"));
    try (ContentStore store = ContentStore.open(Disk.local(), directory, specimen.options);
        Repository other = specimen.open(directory)) {
      try (ContentWriter _ = store.writer()) {
        assertThat(other.prune(EVERYTHING).containersWaiting()).isGreaterThanOrEqualTo(ROUNDS - 1);
        assertThat(before).allMatch(Files::exists);
        assertThatThrownBy(() -> other.repair(RepairOptions.defaults()))
            .isInstanceOf(LockedException.class);
        specimen.assertAllWhole(other);
      }
      try (ContentWriter _ = store.writer()) {
        assertThat(other.prune(EVERYTHING).containersWaiting()).isZero();
      }
    }
    assertOnlyTheLiveIsLeft();
  }

  @Test
  void manySmallContainersAreMerged() throws IOException {
    try (Repository repository = specimen.open(directory)) {
      for (int round = 0; round < 12; round++) {
        specimen.write(100, "small" + round);
        specimen.backup(repository, "small" + round);
      }
      repository.prune(EVERYTHING);
      assertThat(repository.statistics().containers()).isLessThan(5);
      specimen.assertAllWhole(repository);
    }
  }
}
