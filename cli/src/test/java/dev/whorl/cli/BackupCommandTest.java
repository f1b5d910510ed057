package dev.whorl.cli;

import static dev.whorl.cli.Run.given;
import static dev.whorl.cli.Run.whorl;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.Snapshot;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BackupCommandTest {
  @TempDir Path scratch;
  private Path repo;
  private Path source;

  @BeforeEach
  void fill() throws IOException {
    repo = scratch.resolve("repo");
    source = Files.createDirectories(scratch.resolve("src/build")).getParent();
    for (String name : List.of("a.c", "a.o", "build/x", "end ")) {
      Files.writeString(source.resolve(name), "1");
    }
    whorl("init", "-r", repo).exits(0);
  }

  private List<String> verdicts(Run run) {
    List<String> verdicts = new ArrayList<>();
    run.json()
        .required("entries")
        .forEach(
            entry ->
                verdicts.add(
                    entry.get("verdict").asText()
                        + " "
                        + entry.get("path").asText().replace(source + "/", "")));
    return verdicts;
  }

  @Test
  void secondBackupCountsWhatChanged() throws IOException {
    String first =
        whorl("backup", "-r", repo, "--json", source).exits(0).json().get("snapshot").asText();
    Files.writeString(source.resolve("a.c"), "22");
    Run second = whorl("backup", "-r", repo, "--json", source).exits(0);
    assertThat(
            Stream.of("newFiles", "changedFiles", "unchangedFiles", "bytesRead")
                .map(second::number))
        .containsExactly(0L, 1L, 3L, 2L);
    assertThat(second.json().get("parent").asText()).isEqualTo(first);
    assertThat(whorl("backup", "-r", repo, "--parent", first, source).out())
        .contains("0 new, 1 changed, 3 unchanged");
    assertThat(whorl("backup", "-r", repo, "--json", "--force", source).number("bytesRead"))
        .isEqualTo(5);
  }

  @Test
  void theLookupAndTheWorkersChangeNoResult() {
    whorl("backup", "-r", repo, "--lookup", "lazy", "--workers", "1", source).exits(0);
    Run again =
        whorl("backup", "-r", repo, "--json", "--force", "--lookup=EAGER", "--workers=5", source);
    assertThat(again.exits(0).number("bytesRead")).isEqualTo(4);
    whorl("restore", "-r", repo, "--workers=1", "latest", "--target", scratch.resolve("back"))
        .exits(0);
    for (String command : List.of("check", "prune", "repair")) {
      whorl(command, "-r", repo, "--workers=3").exits(0);
      whorl(command, "-r", repo, "--workers=0").fails(2, "workers is 1 to 256, not 0");
    }
    whorl("backup", "-r", repo, "--workers=257", source).fails(2, "workers is 1 to 256");
    whorl("backup", "-r", repo, "--lookup=idle", source).fails(2, "--lookup", "idle");
  }

  @Test
  void dryRunListsAndSavesNothing() {
    Run run =
        whorl("backup", "-r", repo, "-nv", "--json", "--exclude", "*.o", "--exclude=biuld", source)
            .exits(0);
    assertThat(verdicts(run)).containsExactly("new a.c", "excluded a.o", "new build/x", "new end ");
    assertThat(run.json().has("snapshot")).isFalse();
    assertThat(run.err()).isEqualTo("Nothing matched the pattern 'biuld'.\n");
    try (Repository repository = Repository.open(repo)) {
      assertThat(repository.snapshots()).isEmpty();
    }
    whorl("backup", "-r", scratch.resolve("none"), "--init", "-n", source).fails(10, "dry run");
    assertThat(scratch.resolve("none")).doesNotExist();
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void excludeFileIsReadAsPeopleSaveIt(String charset) throws IOException {
    Path file =
        Files.writeString(
            scratch.resolve("excludes"),
            "\ufeff# [objects\r\n\r\n  *.o \r\n~/src/build\r\n${HOME}/src/end\\ \r\n$UNSET/*",
            Charset.forName(charset));
    assertThat(
            verdicts(
                given()
                    .variable("HOME", scratch)
                    .whorl("backup", "-r", repo, "-v", "--json", "--exclude-file", file, source)
                    .exits(0)))
        .containsExactly("new a.c", "excluded a.o", "excluded build", "excluded end ");
  }

  @Test
  void excludeFileInALegacyCodePageDoesNotFailSilently() throws IOException {
    Path file =
        Files.writeString(scratch.resolve("excludes"), "unused\ncafé", StandardCharsets.ISO_8859_1);
    assertThat(whorl("backup", "-r", repo, "--exclude-file", file, source).exits(0).err())
        .isEqualTo("Nothing matched the pattern 'caf\\xe9', which is not UTF-8.\n");
  }

  @Test
  void listedFileThatIsGoneIsNamedAndTheRestSaved() {
    Run lines =
        given()
            .input("# list\n " + source + "/a.c \n" + source + "/end \n" + source + "/gone")
            .whorl("backup", "-r", repo, "-v", "--json", "--files-from", "-")
            .exits(3);
    assertThat(verdicts(lines)).containsExactly("new a.c", "new end ");
    assertThat(lines.err()).contains(source + "/gone");
    assertThat(
            verdicts(
                given()
                    .input(source + "/end \0" + source + "/build\0")
                    .whorl("backup", "-r", repo, "-v", "--json", "--files-from-raw", "-")
                    .exits(0)))
        .containsExactly("new build/x", "unchanged end ");
  }

  @Test
  void tagsHostAndTimeAreRecorded() {
    whorl(
            "backup",
            "-r",
            repo,
            "--tag",
            "a, b",
            "--tag",
            "a",
            "--host",
            "far",
            "--time",
            "2001-02-03 04:05:06 +0100",
            source)
        .exits(0);
    try (Repository repository = Repository.open(repo)) {
      Snapshot snapshot = repository.snapshot("latest");
      assertThat(snapshot.tags()).containsExactly("a", "b");
      assertThat(snapshot.host()).isEqualTo("far");
      assertThat(snapshot.time()).isEqualTo("2001-02-03T03:05:06Z");
    }
  }

  @Test
  void badInputIsNamed() {
    whorl("backup", "-r", repo, "--exclude", "a[", source).fails(2, "'a['");
    whorl("backup", "-r", repo, "--tag", "a,", source).fails(2, "tag");
    whorl("backup", "-r", repo, "--host", "", source).fails(2, "host");
    whorl("backup", "-r", repo, "--time", "2026-02-30", source).fails(2, "2026-02-30");
    whorl("backup", "-r", repo, "--force", "--parent", "latest", source).fails(2, "--parent");
    whorl("backup", "-r", repo, "--stdin", "--exclude", "a").fails(2, "--stdin");
    whorl("backup", "-r", repo, "--files-from", "-", "--exclude-file", "-")
        .fails(2, "only one list");
    whorl("backup", "-r", repo, "--files-from", "-").fails(1, "empty");
    whorl("backup", "-r", repo, "--exclude-file", scratch.resolve("absent"), source)
        .fails(1, "absent");
    given()
        .input("ok\n[z-a]")
        .whorl("backup", "-r", repo, "--exclude-file", "-", source)
        .fails(1, "line 2", "[z-a]");
    given()
        .input("one\0two\0")
        .whorl("backup", "-r", repo, "--files-from", "-")
        .fails(1, "--files-from-raw");
    given()
        .input("one\ntwo\n")
        .whorl("backup", "-r", repo, "--files-from-raw", "-")
        .fails(1, "zero byte");
    given()
        .input("a\0b\0\n\0")
        .whorl("backup", "-r", repo, "--files-from-raw", "-")
        .fails(1, "UTF-16");
    given()
        .input("a\n".repeat(1_000_001))
        .whorl("backup", "-r", repo, "--files-from", "-")
        .fails(1, "limit");
  }

  @Test
  void closedFilesAreNamedWithoutPrivilegesOrALocale() throws Exception {
    String script =
        """
        mkdir $'caf\\xe9'; ln -s $'caf\\xe9' alias; cd alias
        mkdir -p $'\\xff'/{closed,skip,tmp}; cd $'\\xff'; touch é secret closed/x skip/x tmp/x; chmod 0 secret closed; cd ..
        powerless=
        if [[ $UID == 0 ]]; then powerless='setpriv --inh-caps=-all --bounding-set=-all'; fi
        $powerless env -i PWD="$PWD" "$@" backup -r ../repo -v --exclude ./$'\\xff'/skip --exclude "$PWD/*/tmp" $'\\xff' || echo "exit $?"
        chmod -R u+rwx .; cd ..; rm -r caf*
        """;
    Process process =
        new ProcessBuilder(
                "bash",
                "-euc",
                script,
                "-",
                System.getProperty("java.home") + "/bin/java",
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName())
            .directory(scratch.toFile())
            .redirectErrorStream(true)
            .start();
    assertThat(new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8).lines())
        .contains(
            "whorl: cannot read \\xff/closed: Permission denied",
            "whorl: cannot read \\xff/secret: Permission denied",
            "excluded   \\xff/skip",
            "excluded   \\xff/tmp",
            "new        \\xff/é",
            "exit 3");
    assertThat(process.waitFor()).isZero();
  }

  @Test
  void aLaterBackupReportsItsHintsUnlessTheyAreOff() throws IOException {
    byte[] noise = new byte[12 << 20];
    new Random(Seeds.next("hints")).nextBytes(noise);
    Files.write(source.resolve("large"), noise);
    whorl("backup", "-r", repo, source).exits(0);

    Run hinted = whorl("backup", "-r", repo, "--json", "-f", "--hints", "FF+RWT", source).exits(0);
    Run scanned = whorl("backup", "-r", repo, "--json", "-f", "--hints", "off", source).exits(0);

    assertThat(hinted.number("hintsTaken")).isBetween(1L, hinted.number("hintsTried"));
    assertThat(hinted.number("bytesSkipped")).isBetween(1L, hinted.number("bytesRead"));
    assertThat(scanned.number("hintsTried")).isZero();
    whorl("backup", "-r", repo, "--hints", "fast", source).fails(2, "fast", "ff-rwt-fpt");
  }
}
