package dev.whorl.cli;

import static dev.whorl.cli.Run.given;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.whorl.device.io.RemoteNames;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RepositoryOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A command takes the snapshot, the path and the place that the user named, or says otherwise. */
class NamesTest {
  @TempDir Path temp;
  private Path source;
  private Run.Setup user;

  @BeforeEach
  void create() throws IOException {
    source = Files.createDirectory(temp.resolve("s"));
    user = given().variable("WHORL_REPOSITORY", temp.resolve("repository"));
    user.whorl("init").exits(0);
  }

  private void write(String... names) throws IOException {
    for (String name : names) {
      Files.createDirectories(source.resolve(name).getParent());
      Files.writeString(source.resolve(name), name);
    }
  }

  private Run backUp(Object... options) {
    return user.whorl(
            Stream.concat(Stream.of("backup", source, "--json"), Stream.of(options)).toArray())
        .exits(0);
  }

  private Run restore(Object... options) {
    return user.whorl(
        Stream.concat(
                Stream.of("restore", "latest", "-t", temp.resolve("out"), "--json"),
                Stream.of(options))
            .toArray());
  }

  private List<String> restored() throws IOException {
    Path top = Path.of(temp.resolve("out") + source.toString());
    try (Stream<Path> all = Files.walk(top)) {
      return all.filter(Files::isRegularFile).map(file -> top.relativize(file).toString()).toList();
    }
  }

  private static String id(Run run) {
    return run.json().get("snapshot").asText();
  }

  private static String warnings(Run run) {
    return run.json().get("warnings").toString();
  }

  @Test
  void latestAndTheParentPassOverTheFuture() throws IOException {
    write("a");
    String future = id(backUp("--time", Instant.now().plusSeconds(7200)));
    Run only = user.whorl("ls", "--json").exits(0);
    assertThat(id(only)).isEqualTo(future);
    assertThat(warnings(only)).contains("every snapshot is dated in the future");

    Run first = backUp();
    assertThat(first.json().has("parent")).isFalse();
    Run second = backUp();
    assertThat(second.json().get("parent").asText()).isEqualTo(id(first));
    assertThat(warnings(second)).contains(future.substring(0, 8), "future");
    assertThat(warnings(backUp("--parent", "latest", "-n"))).contains("future");
    assertThat(warnings(backUp("--host", "another", "-n"))).isEqualTo("[]");

    for (Run run :
        List.of(
            restore(),
            user.whorl("ls", "--json"),
            user.whorl("diff", id(first), "latest", "--json"),
            user.whorl("copy", "latest", "--to", temp.resolve("copy"), "--init", "--json"),
            user.whorl("forget", "latest", "--json"))) {
      assertThat(run.exits(0).out()).contains(id(second));
      assertThat(warnings(run)).contains(future.substring(0, 8));
    }
    assertThat(user.whorl("dump", "latest", source.resolve("a")).exits(0).err()).contains("future");
  }

  @Test
  void aClockThatIsSecondsAheadIsNoFuture() throws IOException {
    write("a");
    backUp();
    String ahead = id(backUp("--time", Instant.now().plusSeconds(20)));
    Run run = user.whorl("ls", "--json").exits(0);
    assertThat(id(run)).isEqualTo(ahead);
    assertThat(run.err()).isEmpty();
  }

  @Test
  void aFailureOrAnotherHostTellsWhichTheLatestWas() throws IOException {
    write("a");
    String own = id(backUp()).substring(0, 8);
    user.whorl("dump", "latest", "missing").fails(1, "'latest' was snapshot " + own, source);
    restore("-i", "missing").fails(1, own);
    String other = id(backUp("--host", "elsewhere")).substring(0, 8);
    assertThat(user.whorl("ls").exits(0).err()).contains(other, "on elsewhere");
  }

  @ParameterizedTest
  @ValueSource(strings = {"Trip [2020]", "Years [2019-2020]", "a[b", "[]", "back\\slash", "end\\"})
  void aPathMatchesItself(String name) throws IOException {
    write(name + "/a", "other/b");
    backUp();
    assertThat(warnings(restore("-i", source.resolve(name)).exits(0))).isEqualTo("[]");
    assertThat(restored()).containsExactly(name + "/a");
    assertThat(restore("-e", name).exits(0).number("files")).isEqualTo(1);
    assertThat(backUp("-e", source.resolve(name)).number("files")).isEqualTo(1);
    Path list = Files.writeString(temp.resolve("list"), name + "\n");
    assertThat(backUp("--exclude-file", list).number("files")).isEqualTo(1);
  }

  @Test
  void aPathMatchesAsItIsListed() throws IOException {
    write("tab\t[1]\\", "other");
    backUp();
    String listed =
        user.whorl("ls").out().lines().filter(line -> line.contains("tab")).findAny().orElseThrow();
    restore("-i", listed).exits(0);
    assertThat(restored()).containsExactly("tab\t[1]\\");
    restore("-i", "no[such").fails(2, "no[such");
  }

  @Test
  void bracketsKeepTheirMeaningAndWarnWhereBothMatch() throws IOException {
    write("Trip [2020]/a", "Trip 2/b", "c");
    backUp();
    assertThat(warnings(restore("-i", "Trip [2020]").exits(0))).contains("Trip [2020]");
    assertThat(restored()).containsExactlyInAnyOrder("Trip [2020]/a", "Trip 2/b");
    assertThat(warnings(backUp("-e", "Trip [2020]"))).contains("wildcard");
    Run quoted = backUp("-e", "Trip \\[2020]");
    assertThat(quoted.number("files")).isEqualTo(2);
    assertThat(quoted.err()).isEmpty();
  }

  @Test
  void patternsThatExcludeNothingSaySo() throws IOException {
    write("a.x", "b.y", "in/c.y");
    Run all = backUp("-e", "*", "-e", "!*/", "-e", "!*.x");
    assertThat(all.number("files")).isEqualTo(3);
    assertThat(warnings(all)).contains("'!*/'", "--files-from");
    assertThat(warnings(backUp("-e", "*.y", "-e", "!s"))).contains("exclude nothing");
    assertThat(warnings(restore("-e", "*", "-e", "!*/", "-e", "!*.x").exits(0)))
        .contains("'!*/'", "--include");
    assertThat(backUp("-e", "*.y", "-e", "!in/").err()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "*.o\nIcon[\r]\n",
        "*.o\r\nIcon[\r]\r\n",
        "*.o\nIcon\r\r\n",
        "*.o\rIcon?\r",
        "*.o\r\r\nIcon?\r\r\n"
      })
  void aCarriageReturnInAListOfPatternsIsACharacter(String list) throws IOException {
    write("Icon\r", "Icon", "a.o");
    backUp("--exclude-file", Files.writeString(temp.resolve("list"), list));
    restore().exits(0);
    assertThat(restored()).containsExactly("Icon");
  }

  @Test
  void aCarriageReturnInAListOfPathsIsACharacter() throws IOException {
    write("a\rb", "Icon\r", "Icon", "c");
    user.input("%1$s/a\rb\n%1$s/Icon\r\n%1$s/c\r\n".formatted(source))
        .whorl("backup", "--files-from", "-")
        .exits(0);
    restore().exits(0);
    assertThat(restored()).containsExactlyInAnyOrder("a\rb", "Icon\r", "c");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "sftp:me@localhost:/srv",
        "me@localhost:dir",
        "localhost:dir",
        "[::1]:dir",
        "rest:http://me:secret@localhost/",
        "rclone:a:b",
        "b2:bucket",
        "\\\\localhost\\share"
      })
  void aRemoteNameCreatesNoFolder(String name) {
    for (Run run :
        List.of(
            user.whorl("init", "-r", name),
            given().variable("WHORL_REPOSITORY", name).whorl("backup", "--init", source),
            user.whorl("copy", "--to", name, "--init"),
            user.whorl("backup", source, "--index-dir", name),
            user.whorl("restore", "latest", "--target", name),
            user.whorl("volume", "create", name, "--size", "1M"),
            user.whorl("index", "copy", source, name))) {
      assertThat(run.fails(2, "another machine", "./").err()).doesNotContain("secret");
    }
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Repository.init(name, RepositoryOptions.defaults()));
    assertThatIllegalArgumentException().isThrownBy(() -> Repository.openOrInit(Path.of(name)));
    assertThat(Path.of(name).getName(0)).doesNotExist();
  }

  @ParameterizedTest
  @ValueSource(strings = {"./a:b", "/mnt/a:b", "a/me@b:c", "out-12:30:00", "2026-01-31T23:59"})
  void aLocalNameMayHoldAColon(String name) {
    assertThat(RemoteNames.looksRemote(name)).isFalse();
  }

  @Test
  void aRepositoryThatHasARemoteNameStillOpens() throws IOException {
    assertThat(Shell.run(temp, "mv repository nas:backups; whorl snapshots -r nas:backups"))
        .contains("warning", "working directory", "No snapshots");
  }

  @ParameterizedTest
  @CsvSource({"restic, keys", "borg, README"})
  void anotherToolsRepositoryIsNamed(String tool, String mark) throws IOException {
    write("config", "data/00", mark.equals("keys") ? "keys/00" : mark);
    user.whorl("snapshots", "-r", source).fails(10, tool + " repository");
    user.whorl("init", "-r", source).fails(1, tool + " repository");
  }

  @Test
  void aMessageNamesTheOptionToPass() throws IOException {
    user.whorl("snapshots", "--index-memory", "1K").fails(2, "--index-memory");
    user.whorl("snapshots", "--limit-upload", "1").fails(2, "--limit-upload");
    user.whorl("ls", "abc").fails(1, "whorl snapshots");
    Path trace = Files.writeString(temp.resolve("trace"), "ab".repeat(16));
    Path index = temp.resolve("index");
    user.whorl("index", "replay", index, trace, "--store", "pm").exits(0);
    assertThat(user.whorl("index", "replay", index, trace, "--store", "hdd").err())
        .contains("whorl index migrate");
  }
}
