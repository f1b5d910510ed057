package dev.whorl.pipeline.repository;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Failures;
import dev.whorl.device.testing.InMemory;
import dev.whorl.pipeline.CheckResult;
import dev.whorl.pipeline.Outcome;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.PruneOptions;
import dev.whorl.pipeline.RepairOptions;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.Snapshot;
import dev.whorl.pipeline.content.WatchedDisk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Only damage is called damage, and damage is never passed over in silence. */
class TroubleTest {
  @TempDir(factory = InMemory.class)
  Path temp;

  private final WatchedDisk disk = new WatchedDisk();
  private Specimen specimen;
  private Path directory;
  private Path data;

  @BeforeEach
  void create() throws IOException {
    specimen = new Specimen(temp, false, "trouble");
    directory = temp.resolve("repository");
    specimen.write(300_000, "first");
    try (Repository repository = specimen.create(Disk.local(), directory)) {
      specimen.backup(repository, "old");
    }
    data = Specimen.filesIn(directory.resolve("containers")).getFirst();
  }

  private Repository open() {
    return specimen.open(disk.disk(), directory);
  }

  private void failReads(String reason, Predicate<Path> which) {
    disk.watcher =
        (container, _, _) -> {
          if (which.test(container)) {
            throw Failures.of("read", container, new IOException(reason));
          }
        };
  }

  private static void assertOnlyUnreadable(Outcome outcome) {
    assertThat(outcome.problems()).extracting(Problem::kind).containsOnly(Problem.Kind.UNREADABLE);
  }

  @ParameterizedTest
  @CsvSource({"true, false", "true, true", "false, false", "false, true"})
  void containerThatCannotBeReadNowIsNoDamage(boolean isData, boolean indexIsLost)
      throws IOException {
    if (indexIsLost) {
      Specimen.delete(directory.resolve("index"));
    }
    failReads("Too many open files", container -> container.equals(data) == isData);
    try (Repository repository = open()) {
      CheckResult checked = Specimen.checkAll(repository);
      assertOnlyUnreadable(checked);
      assertThat(checked.damagedSnapshots()).isEmpty();
      assertOnlyUnreadable(repository.restore(repository.snapshot("latest"), temp.resolve("out")));
      assertOnlyUnreadable(repository.repair(RepairOptions.defaults()));
      try {
        assertOnlyUnreadable(repository.prune(PruneOptions.defaults()));
      } catch (StorageException refusal) {
        assertThat(refusal).isNotInstanceOf(DamagedException.class);
      }
      specimen.backup(repository, "new");
    }
    assertThat(directory.resolve("damaged")).doesNotExist();
    try (Repository repository = specimen.open(directory)) {
      specimen.assertAllWhole(repository);
    }
  }

  @Test
  void readErrorIsDamageOnlyIfItRepeats() {
    AtomicInteger reads = new AtomicInteger();
    try (Repository repository = open()) {
      failReads("Input/output error", file -> file.equals(data) && reads.getAndIncrement() == 0);
      assertThat(Specimen.checkAll(repository).problems()).isEmpty();
      assertThat(reads).hasValueGreaterThan(1);
      failReads("Input/output error", data::equals);
      assertThat(Specimen.checkAll(repository).damagedSnapshots()).hasSize(1);
    }
    assertThat(directory.resolve("damaged")).isNotEmptyDirectory();
  }

  @Test
  void checkThatCannotReadAContainerKeepsItsMarks() throws IOException {
    Specimen.flip(data, 1000);
    try (Repository repository = open()) {
      assertThat(Specimen.checkAll(repository).foundDamage()).isTrue();
      List<Path> marks = Specimen.filesIn(directory.resolve("damaged"));
      failReads("Permission denied", data::equals);
      assertOnlyUnreadable(Specimen.checkAll(repository));
      assertThat(Specimen.filesIn(directory.resolve("damaged"))).isEqualTo(marks);
    }
  }

  @Test
  void pruneReportsWhatCheckFoundUntilItIsRepaired() throws IOException {
    Specimen.flip(data, 1000);
    try (Repository repository = open()) {
      assertThat(Specimen.checkAll(repository).foundDamage()).isTrue();
      for (boolean dryRun : List.of(true, false)) {
        assertThat(repository.prune(PruneOptions.defaults().withDryRun(dryRun)).problems())
            .singleElement()
            .matches(problem -> problem.kind() == Problem.Kind.DAMAGED)
            .matches(problem -> problem.message().contains(data.toString()));
      }
      specimen.backup(repository, "new");
      repository.repair(RepairOptions.defaults());
      assertThat(repository.prune(PruneOptions.defaults()).problems()).isEmpty();
    }
  }

  @Test
  void copyGoesPastADamagedSnapshot() throws IOException {
    Specimen.flip(data, 1000);
    specimen.write(1000, "first");
    try (Repository repository = open();
        Repository target = specimen.create(Disk.local(), temp.resolve("target"))) {
      specimen.backup(repository, "new");
      List<Snapshot> all = repository.snapshots();
      assertThatThrownBy(() -> repository.copy(all, target)).isInstanceOf(DamagedException.class);
      assertThat(Specimen.tags(target)).containsExactly("new");
      specimen.assertAllWhole(target);

      List<Problem> problems = new ArrayList<>();
      assertThat(repository.copy(all, target, _ -> {}, problems::add)).hasSize(1);
      assertThat(problems)
          .singleElement()
          .matches(problem -> problem.message().contains(all.getFirst().id().substring(0, 8)));
    }
    assertThat(Files.exists(temp.resolve("target/damaged"))).isFalse();
  }
}
