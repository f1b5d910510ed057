package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.ForeignFileException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RepositoryTest extends RepositoryFixture {
  @Test
  void onlyInitCreatesARepository() throws IOException {
    Files.writeString(source.resolve("config"), "Host *\n  ServerAliveInterval 60\n");
    for (Path path : List.of(temp.resolve("absent"), temp, source, source.resolve("config"))) {
      assertThatThrownBy(() -> Repository.open(path))
          .isInstanceOf(NoRepositoryException.class)
          .hasMessageContaining(path.toString());
    }
    assertThat(temp.resolve("absent")).doesNotExist();
    assertThatThrownBy(() -> Repository.init(location)).hasMessageContaining("already");
    assertThatThrownBy(() -> Repository.openOrInit(source))
        .isInstanceOf(ForeignFileException.class);
  }

  @Test
  void snapshotIsFoundByIdUniquePrefixOrAsLatest() {
    assertThatThrownBy(() -> repository.snapshot("latest"))
        .isInstanceOf(NoSuchSnapshotException.class);
    // Of seventeen ids, two begin with the same digit.
    List<Snapshot> made =
        IntStream.range(0, 17).mapToObj(_ -> repository.backup(source).snapshot()).toList();
    Set<String> seen = new HashSet<>();
    String shared =
        made.stream()
            .map(s -> s.id().substring(0, 1))
            .filter(digit -> !seen.add(digit))
            .findFirst()
            .orElseThrow();

    assertThat(repository.snapshots()).isEqualTo(made);
    assertThat(repository.snapshot("latest")).isEqualTo(made.getLast());
    assertThat(repository.snapshot(made.get(3).id().substring(0, 12).toUpperCase(Locale.ROOT)))
        .isEqualTo(made.get(3));
    assertThat(repository.snapshot(made.get(4).id()).paths()).containsExactly(RawPath.of(source));
    assertThatThrownBy(() -> repository.snapshot(shared))
        .hasMessageContaining("give more of the id");
    for (String name : List.of("", "../config", "xyz")) {
      assertThatThrownBy(() -> repository.snapshot(name))
          .isInstanceOf(NoSuchSnapshotException.class);
    }
  }

  @Test
  void statisticsCountSharedDataOnce() throws Exception {
    Files.write(source.resolve("file"), randomBytes(new Random(1), 500_000));
    long added = repository.backup(source).bytesAdded() + repository.backup(source).bytesAdded();
    RepositoryStatistics statistics = repository.statistics();

    assertThat(statistics.snapshots()).isEqualTo(2);
    assertThat(statistics.logicalBytes()).isEqualTo(1_000_000);
    assertThat(statistics.uniqueBytes()).isBetween(500_000L, 510_000L);
    assertThat(statistics.indexBytes()).isPositive();
    assertThat(statistics.storedBytes())
        .isEqualTo(added)
        .isEqualTo(
            Long.parseLong(
                Shell.run(
                        location,
                        "find containers snapshots spares/snap* -type f -exec cat {} + | wc -c")
                    .trim()));
  }

  @Test
  void useAfterCloseThrows() {
    repository.close();
    assertThatThrownBy(repository::snapshots).isInstanceOf(IllegalStateException.class);
  }
}
