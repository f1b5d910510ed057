package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class BackupExcludesTest extends RepositoryFixture {
  @BeforeEach
  void fill() throws Exception {
    Shell.run(
        source,
        "mkdir -p build/keep lib; touch a.c a.o build/x build/keep/y lib/build; ln -s source ../alias");
  }

  private BackupResult backup(BackupOptions options, Object... paths) {
    return repository.backup(
        Stream.of(paths).map(path -> RawPath.of(path.toString())).toList(), options);
  }

  private static BackupOptions excluding(String... patterns) {
    return BackupOptions.defaults().withExcludes(Stream.of(patterns).map(RawPath::of).toList());
  }

  @Test
  void patternsLeaveOutFilesAndFolders() {
    BackupResult result = backup(excluding("a.*", "!*.c", "build/", "typo"), source);
    assertThat(listingOfSource(result.snapshot())).containsExactly("a.c", "lib", "lib/build");
    assertThat(result.unmatchedExcludes()).containsExactly(RawPath.of("typo"));
  }

  @Test
  void everySpellingOfAFolderFindsIt() {
    String relative = Path.of("").toAbsolutePath().relativize(source).toString();
    for (String path :
        List.of(
            source.toString(),
            relative,
            temp + "/alias/",
            source + "/lib/..",
            source + "/../source")) {
      for (String pattern :
          List.of("source/build", source + "/build", "./" + relative + "/build", "build/")) {
        assertThat(backup(excluding(pattern).withDryRun(true), path).snapshot().files())
            .as("%s less %s", path, pattern)
            .isEqualTo(3);
      }
    }
  }

  @Test
  void anchorIsTheRootOfTheSnapshotAndNotEachPath() {
    assertThat(backup(excluding("/build"), source + "/lib/..").snapshot().files()).isEqualTo(3);
    assertThat(backup(excluding("/build"), source).snapshot().files()).isEqualTo(5);
  }

  @Test
  void givenPathIsSavedUnderAnExcludedFolder() {
    assertThat(
            listingOfSource(
                backup(excluding("build", "a.?"), source, source + "/build/keep", source + "/a.o")
                    .snapshot()))
        .containsExactly("build", "build/keep", "build/keep/y", "lib");
    assertThat(listing(backup(excluding("build"), source + "/build/keep/..").snapshot()))
        .containsExactly("keep", "keep/y", "x");
    assertThatThrownBy(() -> backup(excluding("build"), source + "/build"))
        .hasMessageContaining("nothing to back up");
  }

  @Test
  void cacheKeepsOnlyItsTag() throws Exception {
    Shell.run(
        source,
        "echo 'Signature: 8a477f597d28d172789f06886806bc55' > build/CACHEDIR.TAG; echo 'Signature: 00000000000000000000000000000000' > lib/CACHEDIR.TAG; mkfifo CACHEDIR.TAG");
    assertThat(
            listingOfSource(
                backup(BackupOptions.defaults().withExcludeCaches(true), source).snapshot()))
        .containsExactly(
            "CACHEDIR.TAG",
            "a.c",
            "a.o",
            "build",
            "build/CACHEDIR.TAG",
            "lib",
            "lib/CACHEDIR.TAG",
            "lib/build");
    assertThat(listingOfSource(backup(source.toString()).snapshot())).contains("build/x");
  }

  @Test
  void otherFileSystemIsSavedEmptyUnlessItIsGiven() {
    BackupOptions terminals = excluding("/dev/*", "!/dev/pts");
    assertThat(listing(backup(terminals, "/dev").snapshot())).contains("dev/pts/ptmx");
    assertThat(listing(backup(terminals.withOneFileSystem(true), "/dev").snapshot()))
        .containsExactly("dev", "dev/pts");
    assertThat(listing(backup(terminals.withOneFileSystem(true), "/dev", "/dev/pts").snapshot()))
        .contains("dev/pts/ptmx");
  }
}
