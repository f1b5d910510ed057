package dev.whorl.cli;

import static dev.whorl.cli.Run.whorl;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MaintenanceCommandsTest {
  private static final int FILE_BYTES = 600_000;

  @TempDir Path scratch;
  private Path repo;

  @BeforeEach
  void init() {
    repo = scratch.resolve("repo");
    run("init").exits(0);
  }

  private Run run(Object... arguments) {
    return whorl(Stream.concat(Stream.of(arguments), Stream.of("-r", repo)).toArray());
  }

  /** Backs up a file with the content that the seed gives. */
  private String backUp(String name, int seed, String... options) throws IOException {
    byte[] data = new byte[FILE_BYTES];
    new Random(seed).nextBytes(data);
    Path file = Files.write(scratch.resolve(name), data);
    return run(Stream.concat(Stream.of("backup", "--json", file), Stream.of(options)).toArray())
        .exits(0)
        .json()
        .get("snapshot")
        .asText();
  }

  private List<String> snapshots(Object... filters) {
    return run(Stream.concat(Stream.of("snapshots", "--json"), Stream.of(filters)).toArray())
        .exits(0)
        .json()
        .findValuesAsText("id");
  }

  private static List<String> strings(JsonNode array) {
    return array.valueStream().map(JsonNode::asText).toList();
  }

  /** Flips a bit in it, and returns it. */
  static Path damageLargestContainer(Path repo) throws IOException {
    try (Stream<Path> files = Files.walk(repo.resolve("containers"))) {
      Path container =
          files
              .filter(Files::isRegularFile)
              .max(Comparator.comparingLong(file -> file.toFile().length()))
              .orElseThrow();
      byte[] bytes = Files.readAllBytes(container);
      bytes[bytes.length / 2] ^= 1;
      Files.delete(container);
      return Files.write(container, bytes);
    }
  }

  @Test
  void aPolicyKeepsTheNewestOfEachGroupAndPruneFreesTheRest() throws IOException {
    List<String> ids = List.of(backUp("a", 1), backUp("b", 2), backUp("a", 3));
    assertThat(run("forget", "--keep-last", 1, "--dry-run", "--prune").exits(0).out())
        .contains("keep: last", "Would forget 1 snapshot and keep 2.");
    assertThat(run("forget", "--keep-last", 1, "--path", scratch.resolve("b")).exits(0).out())
        .contains("Forgot 0");
    assertThat(run("forget", "--keep-last", 1, "--host", "elsewhere").exits(0).out())
        .contains("No snapshot matches");
    run("forget", "--keep-within", "1y2m1w3d4h").exits(0);
    run("forget", "--keep-last", "unlimited").exits(0);
    assertThat(snapshots()).isEqualTo(ids);

    Run forget = run("forget", "--keep-yearly", 1, "--prune", "--json").exits(0);
    assertThat(strings(forget.json().get("forgotten"))).containsExactly(ids.getFirst());
    assertThat(strings(forget.json().get("kept").get(0).get("reasons"))).containsExactly("yearly");
    assertThat(forget.number("bytesFreed")).isGreaterThan(FILE_BYTES);
    assertThat(snapshots()).isEqualTo(ids.subList(1, 3));
    run("check", "--read-data").exits(0);
  }

  @Test
  void tagsSelectAndKeep() throws IOException {
    String both = backUp("a", 1, "--tag", "x", "--tag", "y");
    String one = backUp("a", 1, "--tag", "x");
    String none = backUp("a", 1);
    assertThat(run("snapshots").out()).contains("x,y");
    assertThat(snapshots("--tag", "x")).containsExactly(both, one);
    assertThat(snapshots("--tag", "y,x", "--tag", "")).containsExactly(both, none);
    assertThat(snapshots("--path", scratch.resolve("b/../a"))).hasSize(3);
    assertThat(snapshots("--path", scratch)).isEmpty();
    run("forget", "--tag", "x", "--keep-tag", "y").exits(0);
    assertThat(snapshots()).containsExactly(both, none);
  }

  @Test
  void forgettingByIdIsAllOrNothing() throws IOException {
    String first = backUp("a", 1);
    String second = backUp("a", 2);
    run("forget", first, "0123456789").fails(1, "0123456789");
    assertThat(run("forget", "latest", "--dry-run").exits(0).out())
        .contains("Would forget snapshot " + second.substring(0, 8));
    assertThat(run("forget", first.substring(0, 8)).exits(0).out()).contains("whorl prune");
    assertThat(snapshots()).containsExactly(second);

    assertThat(run("prune", "--dry-run", "--json").exits(0).number("bytesFreed"))
        .isGreaterThan(FILE_BYTES);
    assertThat(run("prune", "--max-unused", "0%", "--json").exits(0).number("bytesFreed"))
        .isGreaterThan(FILE_BYTES);
    assertThat(run("prune").exits(0).out()).contains("Freed 0 B");
  }

  @Test
  void whatCouldLoseEverythingIsRefused() throws IOException {
    String id = backUp("a", 1);
    run("forget").fails(2, "neither");
    run("forget", "--keep-last", 0, "--keep-within", "0d").fails(2, "keeps nothing");
    run("forget", "--keep-tag", "unused").fails(2, "keeps no snapshot of " + scratch.resolve("a"));
    run("forget", id, "--keep-last", 0).fails(2, "cannot be named");
    run("forget", "latest", "--host", "elsewhere").fails(2, "cannot be named");
    run("forget", "--keep-daily", -2).fails(2, "not a count");
    run("forget", "--keep-within", 30).fails(2, "not a span");
    run("forget", id, "--max-unused", "1%").fails(2, "needs --prune");
    run("prune", "--max-unused", 5).fails(2, "not a percentage");
    run("check", "--read-data-subset", "101%").fails(2, "not a percentage");
    run("check", "--read-data-subset", "0%").fails(2, "reads nothing");
    assertThat(snapshots()).containsExactly(id);
  }

  @Test
  void aBackupMendsWhatRepairCannot() throws IOException {
    String id = backUp("a", 1);
    assertThat(run("check", "--read-data-subset", "1%", "--json").exits(0).number("containersRead"))
        .isEqualTo(1);
    damageLargestContainer(repo);
    assertThat(run("check", "--read-data").exits(4).out()).contains("Back up the same data again");
    assertThat(run("repair").exits(0).out())
        .contains(id.substring(0, 8) + " still lacks files", "A backup of the same data mends");
    run("prune").fails(4, "--drop-lost-files");
    backUp("a", 1);
    run("check", "--read-data").exits(0);
    assertThat(run("repair").exits(0).out()).contains("Found no damage");
  }

  @Test
  void lostFilesCanBeGivenUp() throws IOException {
    String id = backUp("a", 1);
    damageLargestContainer(repo);
    JsonNode repair = run("repair", "--drop-lost-files", "--json").exits(0).json();
    assertThat(strings(repair.get("droppedSnapshots"))).containsExactly(id);
    assertThat(snapshots()).isEqualTo(strings(repair.get("rewrittenSnapshots"))).hasSize(1);
    assertThat(repair.at("/replacements/0/old").asText()).isEqualTo(id);
    assertThat(snapshots()).containsExactly(repair.at("/replacements/0/new").asText());
    run("check", "--read-data").exits(0);
  }

  @Test
  void onlyARepairIsLockedOutByABackup() throws IOException {
    String id = backUp("a", 1);
    List<Run> others = new ArrayList<>();
    InputStream runsOthers =
        new ByteArrayInputStream(new byte[0]) {
          @Override
          public synchronized int read(byte[] bytes, int offset, int length) {
            others.addAll(List.of(run("forget", id), run("prune"), run("repair")));
            return -1;
          }
        };
    try (Repository repository = Repository.open(repo)) {
      repository.backup(runsOthers, RawPath.of("stream"), BackupOptions.defaults());
    }
    others.get(0).exits(0);
    others.get(1).exits(0);
    others.get(2).fails(11, repo, "a backup or a prune");
    assertThat(snapshots()).hasSize(1).doesNotContain(id);
  }
}
