package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.whorl.device.testing.InMemory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Patterns that are malformed as globs. */
class ExactPathsTest {
  @TempDir(factory = InMemory.class)
  Path scratch;

  private Path source;
  private Repository repository;

  @BeforeEach
  void create() throws IOException {
    source = Files.createDirectory(scratch.resolve("source"));
    Files.writeString(source.resolve("other["), "o");
    repository = Repository.init(scratch.resolve("repository"), RepositoryOptions.defaults());
  }

  @AfterEach
  void close() {
    repository.close();
  }

  private Snapshot backUp(String... excludes) {
    return repository
        .backup(
            List.of(RawPath.of(source)),
            BackupOptions.defaults().withExcludes(Stream.of(excludes).map(RawPath::of).toList()))
        .snapshot();
  }

  private long restoredBytes(Snapshot snapshot, RestoreOptions options) {
    return repository.restore(snapshot, RawPath.of(scratch.resolve("target")), options).bytes();
  }

  @ParameterizedTest
  @ValueSource(strings = {"Years [2019-2020]", "a[b", "*[", "end\\"})
  void aPathMatchesItselfAndNothingElse(String name) throws IOException {
    Path file = Files.writeString(source.resolve(name), "12345");
    assertThat(backUp(name).bytes()).isEqualTo(1);
    assertThat(backUp(file.toString()).bytes()).isEqualTo(1);
    assertThat(backUp("source/*", "!" + name).bytes()).isEqualTo(5);

    Snapshot all = backUp();
    List<RawPath> pattern = List.of(RawPath.of(name));
    assertThat(restoredBytes(all, RestoreOptions.defaults().withIncludes(pattern))).isEqualTo(5);
    assertThat(restoredBytes(all, RestoreOptions.defaults().withExcludes(pattern))).isEqualTo(1);
  }

  @Test
  void oneThatIsNoPathIsRefusedBeforeAnythingIsWritten() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> backUp("no[such"))
        .withMessageContaining("never closed");
    assertThat(repository.snapshots()).isEmpty();

    Snapshot all = backUp();
    RestoreOptions options = RestoreOptions.defaults().withIncludes(List.of(RawPath.of("no[such")));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> restoredBytes(all, options))
        .withMessageContaining("never closed");
    assertThat(scratch.resolve("target")).doesNotExist();
  }
}
