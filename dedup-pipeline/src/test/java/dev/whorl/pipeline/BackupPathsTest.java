package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.StorageException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BackupPathsTest extends RepositoryFixture {
  @BeforeEach
  void fill() throws Exception {
    Shell.run(
        source, "mkdir -p a/b c; echo 1 > a/one; echo 2 > a/b/two; echo 3 > c/three; ln -s c link");
  }

  @Test
  void repeatedAndOverlappingPathsAreSavedOnce() {
    Snapshot snapshot =
        backup(source + "/a/b/two", source + "/a", source + "//a/./b/", source + "/a").snapshot();
    assertThat(listingOfSource(snapshot)).containsExactly("a", "a/b", "a/b/two", "a/one");
    assertThat(snapshot.files()).isEqualTo(2);
  }

  @Test
  void foldersOnTheWayHoldOnlyWhatWasNamed() {
    assertThat(listingOfSource(backup(source + "/a/b/two").snapshot()))
        .containsExactly("a", "a/b", "a/b/two");
  }

  @Test
  void everythingUpToTheLastDotDotIsDropped() {
    assertThat(listing(backup(source + "/a/../c").snapshot())).containsExactly("c", "c/three");
    assertThat(listing(backup(source + "/a/b/..", source + "/a/../c").snapshot()))
        .containsExactly("b", "b/two", "c", "c/three", "one");
  }

  @Test
  void relativePathIsStoredAsGiven() {
    assertThat(listing(backup("./pom.xml").snapshot())).containsExactly("pom.xml");
  }

  @Test
  void linkIsFollowedOnlyWithASlashAfterIt() {
    assertThat(listingOfSource(backup(source + "/link").snapshot())).containsExactly("link");
    assertThat(listingOfSource(backup(source + "/link/").snapshot()))
        .containsExactly("link", "link/three");
  }

  @Test
  void differentFilesUnderOneNameAreRefused() throws Exception {
    Shell.run(source, "echo other > one");
    assertThatThrownBy(() -> backup(source + "/a/../one", source + "/a/b/../one"))
        .hasMessageContaining("need the same name");
    assertThatThrownBy(() -> backup(source.toString(), source + "/link/three"))
        .hasMessageContaining("the link " + source + "/link");
  }

  @Test
  void missingPathIsRefusedBeforeAnythingIsWritten() throws Exception {
    String before = Shell.describe(location);
    assertThatThrownBy(() -> backup(source.toString(), source + "/absent"))
        .isInstanceOf(StorageException.class)
        .hasMessage("cannot back up " + source + "/absent: No such file or directory");
    assertThatThrownBy(() -> backup(source + "/a/one/")).hasMessageContaining("Not a directory");
    assertThatThrownBy(() -> backup("")).hasMessageContaining("empty path");
    assertThat(Shell.describe(location)).isEqualTo(before);
  }

  @Test
  void repositoryAndIndexAreLeftOut() {
    repository.close();
    repository =
        Repository.init(
            source.resolve("a/repo"),
            RepositoryOptions.defaults().withIndexDirectory(source.resolve("a/index")));
    assertThat(listingOfSource(backup(source + "/a").snapshot()))
        .containsExactly("a", "a/b", "a/b/two", "a/one");
    assertThatThrownBy(() -> backup(source + "/a/repo/containers"))
        .hasMessageContaining("cannot hold itself");
  }

  @Test
  void noOtherPathLeadsIntoTheRepository() throws Exception {
    backup(source + "/c");
    Shell.run(
        source,
        "ln -s ../repository alias; mv alias/containers a/moved; ln -s \"$PWD/a/moved\" alias/containers");
    assertThat(
            listingOfSource(
                backup(source + "/alias/", source + "/alias/config", source + "/a").snapshot()))
        .containsExactly("a", "a/b", "a/b/two", "a/one");
    assertThatThrownBy(() -> backup(source + "/a/moved"))
        .hasMessageContaining("cannot hold itself");
  }

  @Test
  void theTemporaryIndexOfADryRunIsLeftOut() {
    String usual = System.setProperty("java.io.tmpdir", source + "/c");
    try {
      List<String> heard = new ArrayList<>();
      repository.backup(
          List.of(RawPath.of(source + "/c")),
          BackupOptions.defaults()
              .withDryRun(true)
              .withFileListener((path, verdict) -> heard.add(verdict + " " + path)));
      assertThat(heard)
          .hasSize(2)
          .startsWith("NEW " + source + "/c/three")
          .last()
          .asString()
          .startsWith("EXCLUDED " + source + "/c/whorl-index-");
    } finally {
      System.setProperty("java.io.tmpdir", usual);
    }
  }

  @Test
  void missingPathMayBeOnlyAProblem() {
    BackupOptions lenient = BackupOptions.defaults().withSkipMissing(true);
    RawPath absent = RawPath.of(source + "/a/absent");
    BackupResult result = repository.backup(List.of(absent, RawPath.of(source + "/c")), lenient);
    assertThat(result.problems())
        .extracting(Problem::message)
        .containsExactly("cannot read " + absent + ": No such file or directory");
    assertThat(listingOfSource(result.snapshot())).containsExactly("c", "c/three");
    assertThatThrownBy(() -> repository.backup(List.of(absent), lenient))
        .hasMessageContaining("No such file");
  }

  @Test
  void unreadableFileIsNamedAndTheRestSaved() {
    // Not even root can read the start of a process's memory.
    BackupResult result = backup("/proc/self/mem", source + "/c");
    assertThat(result.problems())
        .singleElement()
        .satisfies(
            problem -> {
              assertThat(problem.kind()).isEqualTo(Problem.Kind.UNREADABLE);
              assertThat(problem.path()).hasValue(RawPath.of("/proc/self/mem"));
            });
    assertThat(result.foundDamage()).isFalse();
    assertThat(listingOfSource(result.snapshot())).containsExactly("c", "c/three");
  }

  @Test
  void fileThatUnderstatesItsSizeIsReadToItsEnd() throws IOException {
    repository.restore(backup("/proc/version").snapshot(), target);
    assertThat(target.resolve("proc/version"))
        .hasContent(Files.readString(Path.of("/proc/version")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ".", "/", "a/..", "a/"})
  void streamNeedsAFileName(String name) {
    assertThatThrownBy(
            () ->
                repository.backup(
                    InputStream.nullInputStream(), RawPath.of(name), BackupOptions.defaults()))
        .isInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void streamThatFailsLeavesNoSnapshot() throws IOException {
    InputStream closed = InputStream.nullInputStream();
    closed.close();
    assertThatThrownBy(
            () -> repository.backup(closed, RawPath.of("dump"), BackupOptions.defaults()))
        .hasMessageContaining("cannot read the input for dump");
    assertThat(repository.snapshots()).isEmpty();
  }
}
