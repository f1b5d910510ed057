package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.testing.Seeds;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class DamageTest extends RepositoryFixture {
  enum Harm {
    FLIP,
    CUT,
    REMOVE;

    void apply(Path file) throws IOException {
      byte[] bytes = Files.readAllBytes(file);
      Files.delete(file);
      bytes[bytes.length / 2] ^= (byte) (this == FLIP ? 1 : 0);
      if (this != REMOVE) {
        Files.write(file, Arrays.copyOf(bytes, this == CUT ? bytes.length / 2 : bytes.length));
      }
    }
  }

  private final Random random = new Random(Seeds.next("damage"));

  @ParameterizedTest
  @EnumSource
  void restoreSavesWhatItCanAndCheckNamesTheSameFiles(Harm harm) throws Exception {
    for (int i = 0; i < 10; i++) {
      Files.write(source.resolve("small" + i), randomBytes(random, 100_000));
    }
    Files.write(source.resolve("large"), randomBytes(random, 1_000_000));
    Snapshot first = repository.backup(source).snapshot();
    Path data = containers().getLast();
    Files.writeString(source.resolve("later"), "in another container");
    Snapshot second = repository.backup(source).snapshot();
    Snapshot unrelated = repository.backup(source.resolve("later")).snapshot();
    harmAndReopen(harm, data);

    RestoreResult restored = repository.restore(second, target);
    CheckResult checked = repository.check(CheckOptions.defaults().withReadShare(1));

    assertThat(restored.foundDamage()).isTrue();
    List<String> lost =
        restored.problems().stream().map(problem -> "/" + problem.path().orElseThrow()).toList();
    for (Path file : list(source)) {
      if (lost.contains(file.toString())) {
        assertThat(restored(file)).doesNotExist();
      } else {
        assertThat(restored(file)).hasSameBinaryContentAs(file);
      }
    }
    assertThat(list(restored(source)))
        .hasSize(12 - lost.size())
        .contains(restored(source.resolve("later")));
    assertThat(checked.damagedSnapshots())
        .containsExactlyInAnyOrder(first.id(), second.id())
        .doesNotContain(unrelated.id());
    assertThat(
            checked.problems().stream()
                .flatMap(problem -> problem.path().stream())
                .map(path -> "/" + path))
        .containsAll(lost);
    assertThat(checked.problems())
        .anyMatch(problem -> problem.message().contains(data.getFileName().toString()));
  }

  @Test
  void lostListingsAreNamedByListRestoreAndCheck() throws IOException {
    Files.write(source.resolve("file"), randomBytes(random, 100_000));
    Snapshot snapshot = repository.backup(source).snapshot();
    harmAndReopen(Harm.REMOVE, containers().getFirst());

    assertThat(repository.list(snapshot, _ -> {}).foundDamage()).isTrue();
    assertThat(repository.restore(snapshot, target).foundDamage()).isTrue();
    assertThat(repository.check(CheckOptions.defaults()).damagedSnapshots())
        .containsExactly(snapshot.id());
  }

  @ParameterizedTest
  @EnumSource(names = {"FLIP", "CUT"})
  void damagedSnapshotHidesNoOtherAndNoOtherPassesForTheLatest(Harm harm) throws IOException {
    Snapshot sound = repository.backup(source).snapshot();
    Snapshot damaged = repository.backup(source).snapshot();
    harm.apply(location.resolve("spares/snapshots." + damaged.id()));
    harmAndReopen(harm, location.resolve("snapshots").resolve(damaged.id()));
    List<Problem> problems = new ArrayList<>();

    assertThat(repository.snapshots(problems::add)).containsExactly(sound);
    assertThat(problems)
        .singleElement()
        .extracting(Problem::message)
        .asString()
        .contains(damaged.id());
    assertThatThrownBy(() -> repository.snapshot("latest")).isInstanceOf(DamagedException.class);
    assertThat(repository.restore(repository.snapshot(sound.id()), target).problems()).isEmpty();
    assertThat(repository.check(CheckOptions.defaults()).damagedSnapshots())
        .containsExactly(damaged.id());
  }

  private void harmAndReopen(Harm harm, Path file) throws IOException {
    repository.close();
    harm.apply(file);
    repository = Repository.open(location);
  }

  /** Smallest first. */
  private List<Path> containers() throws IOException {
    try (Stream<Path> files = Files.walk(location.resolve("containers"))) {
      return files
          .filter(Files::isRegularFile)
          .sorted(Comparator.comparingLong(file -> file.toFile().length()))
          .toList();
    }
  }

  private static List<Path> list(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.toList();
    }
  }
}
