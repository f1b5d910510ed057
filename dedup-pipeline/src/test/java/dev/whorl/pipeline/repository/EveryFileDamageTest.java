package dev.whorl.pipeline.repository;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.pipeline.CheckResult;
import dev.whorl.pipeline.RepairOptions;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.Snapshot;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Harms each stored file in turn. */
class EveryFileDamageTest {
  enum Harm {
    FLIP_FIRST,
    FLIP_HEAD,
    FLIP_ANY,
    FLIP_LAST,
    CUT,
    EMPTY,
    REMOVE,
    SWAP
  }

  @TempDir(factory = InMemory.class)
  Path temp;

  private Specimen specimen;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void checkFindsEveryLossAndABackupMendsWhatTheSourceStillHas(boolean encrypted)
      throws IOException {
    specimen = new Specimen(temp, encrypted, "every file");
    Path sound = temp.resolve("repository");
    try (Repository repository = specimen.create(Disk.local(), sound)) {
      specimen.fill(repository);
    }
    Set<String> folders = new TreeSet<>();
    Set<String> losing = new TreeSet<>();
    for (Path file : Specimen.filesIn(sound)) {
      Path name = sound.relativize(file);
      for (Harm harm : Files.size(file) == 0 ? new Harm[] {Harm.REMOVE} : Harm.values()) {
        Path copy = specimen.copy(sound);
        apply(harm, copy.resolve(name));
        folders.add(name.getName(0).toString());
        try {
          if (examine(copy, name, harm)) {
            losing.add(name.getName(0).toString());
          }
        } catch (RuntimeException | AssertionError e) {
          throw new AssertionError(harm + " of " + name, e);
        }
        Specimen.delete(copy);
      }
    }
    assertThat(folders).contains("config", "containers", "index", "snapshots", "spares");
    assertThat(folders.contains("keys")).isEqualTo(encrypted);
    assertThat(losing).containsExactly("containers");
  }

  private void apply(Harm harm, Path file) throws IOException {
    int size = (int) Files.size(file);
    switch (harm) {
      case FLIP_FIRST -> Specimen.flip(file, 0);
      case FLIP_HEAD -> Specimen.flip(file, specimen.random.nextInt(Math.min(size, 64)));
      case FLIP_ANY -> Specimen.flip(file, specimen.random.nextInt(size));
      case FLIP_LAST -> Specimen.flip(file, size - 1);
      case CUT ->
          Files.write(file, Arrays.copyOf(Files.readAllBytes(file), specimen.random.nextInt(size)));
      case EMPTY -> Files.write(file, new byte[0]);
      case REMOVE -> Files.delete(file);
      case SWAP -> {
        List<Path> others = new ArrayList<>(Specimen.filesIn(file.getParent()));
        others.removeIf(other -> other.equals(file) || other.endsWith("config"));
        Files.write(
            file, others.isEmpty() ? new byte[size] : Files.readAllBytes(others.getFirst()));
      }
    }
  }

  /** Returns whether data was lost. */
  private boolean examine(Path directory, Path name, Harm harm) {
    boolean isDerived =
        name.startsWith("index") || (name.startsWith("spares") && harm == Harm.REMOVE);
    Set<String> broken = new HashSet<>();
    try (Repository repository = specimen.open(directory)) {
      assertThat(Specimen.tags(repository)).containsExactly("old", "new");
      for (Snapshot snapshot : repository.snapshots()) {
        if (!specimen.restore(repository, snapshot).isEmpty()) {
          broken.add(snapshot.id());
        }
      }
      CheckResult checked = Specimen.checkAll(repository);
      assertThat(checked.foundDamage()).as("%s", checked.problems()).isEqualTo(!isDerived);
      assertThat(checked.damagedSnapshots()).containsExactlyInAnyOrderElementsOf(broken);
    }
    try (Repository repository = specimen.open(directory)) {
      specimen.backup(repository, "mending");
      assertThat(specimen.restore(repository, Specimen.tagged(repository, "mending"))).isEmpty();
      assertThat(repository.repair(RepairOptions.defaults()).damagedSnapshots()).isSubsetOf(broken);
      // Only what the first snapshot alone had is gone from the source.
      repository.forget(List.of(Specimen.tagged(repository, "old").id()));
      assertNewIsWholeOrOnlyLacksItsListings(repository);
    }
    return !broken.isEmpty();
  }

  /**
   * The folders above the source are in each listing, and other tests change their times, so a lost
   * listing may not come again.
   */
  private void assertNewIsWholeOrOnlyLacksItsListings(Repository repository) {
    Snapshot snapshot = Specimen.tagged(repository, "new");
    if (repository.list(snapshot, _ -> {}).foundDamage()) {
      repository.forget(List.of(snapshot.id()));
    }
    specimen.assertAllWhole(repository);
    assertThat(Specimen.checkAll(repository).problems()).isEmpty();
  }
}
