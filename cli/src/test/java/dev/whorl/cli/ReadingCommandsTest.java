package dev.whorl.cli;

import static dev.whorl.cli.Run.given;
import static dev.whorl.cli.Run.whorl;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The arguments and the output of restore, ls, dump and diff. */
class ReadingCommandsTest {
  @TempDir Path scratch;
  private Path repo;
  private Path source;
  private String first;

  @BeforeEach
  void saveAFewFiles() throws IOException {
    repo = scratch.resolve("repo");
    source = scratch.resolve("source");
    Files.createDirectories(source.resolve("a/b"));
    for (String name : List.of("a/b/c", "a/d", "ab")) {
      Files.writeString(source.resolve(name), name);
    }
    first = backUp();
  }

  private String backUp() {
    return whorl("backup", "-r", repo, "--init", "--json", source + "/a/..")
        .exits(0)
        .json()
        .get("snapshot")
        .asText();
  }

  private String ls(Object... arguments) {
    return whorl(
            Stream.concat(Stream.of("ls", "-r", repo, "latest"), Stream.of(arguments)).toArray())
        .exits(0)
        .out()
        .replace('\n', ' ')
        .strip();
  }

  @Test
  void lsShowsAPathAndWhatIsDirectlyInIt() {
    assertThat(ls()).isEqualTo("a a/b a/b/c a/d ab");
    assertThat(List.of(ls("a"), ls("/a/"), ls("./a"))).containsOnly("a a/b a/d");
    assertThat(ls("-R", "a")).isEqualTo("a a/b a/b/c a/d");
    assertThat(ls("/")).isEqualTo("a ab");
    assertThat(ls("ab", "a/d")).isEqualTo("a/d ab");
    whorl("ls", "-r", repo, "latest", "a/absent").fails(1, "a/absent");
    assertThat(whorl("ls", "-r", repo, "--json", "latest", "b").exits(1).number("exitCode"))
        .isEqualTo(1);
  }

  @Test
  void restoreTakesPatternsAndKeepsWhatItIsToldTo() {
    Path out = scratch.resolve("out");
    whorl("restore", "-r", repo, "latest", "-t", out, "--include", "absent").fails(1, "'absent'");
    whorl("restore", "-r", repo, "latest", "-t", out, "--include", "").fails(2, "pattern");
    whorl("restore", "-r", repo, "latest", "-t", out, "--overwrite", "yes").fails(2, "if-newer");
    assertThat(out).doesNotExist();

    whorl("restore", "-r", repo, "latest", "-t", out, "--include", "/a", "--exclude", "b").exits(0);
    Run rest =
        whorl("restore", "-r", repo, "latest", "-t", out, "--overwrite", "if-changed", "--json")
            .exits(0);
    assertThat(List.of(rest.number("skipped"), rest.number("files"))).containsExactly(1L, 2L);
  }

  @Test
  void memoryHasAMinimum() {
    Path out = scratch.resolve("out");
    whorl("restore", "-r", repo, "latest", "-t", out, "--memory", "7M").fails(2, "at least 8");
    whorl("dump", "-r", repo, "latest", "/a/b/c", "--memory", "0").fails(2, "at least 8");
    whorl("dump", "-r", repo, "latest", "/a/b/c", "--memory", "much").fails(2, "not a size");
    assertThat(out).doesNotExist();

    assertThat(whorl("dump", "-r", repo, "latest", "/a/b/c", "--memory", "1E").out())
        .isEqualTo("a/b/c");
    Run least = whorl("restore", "-r", repo, "latest", "-t", out, "--memory", "8M", "--json");
    assertThat(least.exits(0).number("fragmentationRate")).isZero();
  }

  @Test
  void dumpPrintsOnlyTheBytes() {
    assertThat(whorl("dump", "-r", repo, "latest", "/a/b/c")).isEqualTo(new Run(0, "a/b/c", ""));
    whorl("dump", "-r", repo, "latest", "absent").fails(1, "absent");
    whorl("dump", "-r", repo, "latest", "ab", "--json").fails(2, "--json").json();
    given()
        .outputFailsWith("No space left on device")
        .whorl("dump", "-r", repo, "latest", "a")
        .fails(1, "No space");
  }

  @Test
  void dumpAndDiffExitWithFourOnDamage() throws IOException {
    try (Stream<Path> files = Files.walk(repo.resolve("containers"))) {
      List<Path> lost = files.filter(Files::isRegularFile).toList();
      Files.writeString(source.resolve("new"), "new");
      backUp();
      for (Path file : lost) {
        Files.delete(file);
      }
    }
    assertThat(whorl("dump", "-r", repo, "latest", "ab").exits(4).err()).contains("stops at ab");
    whorl("dump", "-r", repo, "latest", "a").exits(4);
    whorl("diff", "-r", repo, first, "latest").exits(4);
  }

  @Test
  void diffMarksEachChange() throws IOException {
    Files.delete(source.resolve("ab"));
    Files.writeString(source.resolve("a/d"), "changed");
    Files.createDirectory(source.resolve("new\nline"));
    backUp();

    assertThat(whorl("diff", "-r", repo, first, "latest").exits(0).out())
        .isEqualTo("M a/d\n- ab\n+ new\\x0aline/\n1 added, 1 removed, 1 changed.\n");
    JsonNode json = whorl("diff", "-r", repo, "--json", first, "latest").exits(0).json();
    assertThat(json.findValuesAsText("change")).containsExactly("content", "removed", "added");
    assertThat(json.get("changed").asInt()).isEqualTo(1);
  }
}
