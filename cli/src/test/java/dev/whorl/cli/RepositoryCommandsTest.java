package dev.whorl.cli;

import static dev.whorl.cli.Run.given;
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
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RepositoryCommandsTest {
  private static final int DATA_BYTES = 600_000;

  @TempDir Path scratch;
  private Path repo;
  private Path source;

  @BeforeEach
  void makeSource() throws IOException {
    repo = scratch.resolve("repo");
    source = Files.createDirectory(scratch.resolve("source"));
    byte[] data = new byte[DATA_BYTES];
    new Random(1).nextBytes(data);
    Files.setPosixFilePermissions(
        Files.write(source.resolve("data"), data), PosixFilePermissions.fromString("rwxr-----"));
    Files.createSymbolicLink(source.resolve("link"), Path.of("data"));
  }

  private Run backUp() {
    return whorl("backup", "-r", repo, "--init", "--json", source).exits(0);
  }

  private Path restored(String name) {
    return Path.of(scratch.resolve("out") + source.toString(), name);
  }

  @Test
  void aFolderComesBack() throws IOException {
    Run first = backUp();
    assertThat(first.err()).contains("not encrypted");
    assertThat(first.number("files")).isEqualTo(2);
    assertThat(first.number("bytesRead")).isEqualTo(DATA_BYTES);
    assertThat(first.number("bytesAdded")).isGreaterThan(DATA_BYTES);
    Run second = backUp();
    assertThat(second.err()).isEmpty();
    assertThat(second.number("bytesAdded")).isLessThan(DATA_BYTES / 100);

    String prefix = first.json().get("snapshot").asText().substring(0, 10);
    assertThat(
            whorl("restore", "-r", repo, prefix, "--target", scratch.resolve("out")).exits(0).out())
        .contains("2 files");
    assertThat(restored("data")).hasSameBinaryContentAs(source.resolve("data"));
    assertThat(Files.readSymbolicLink(restored("link"))).isEqualTo(Path.of("data"));
  }

  @Test
  void standardInputComesBack() {
    given()
        .input("dump")
        .whorl("backup", "-r", repo, "--init", "--stdin", "--stdin-name", "@db.sql")
        .exits(0);
    given()
        .variable("WHORL_REPOSITORY", repo)
        .whorl("restore", "latest", "--target", scratch)
        .exits(0);
    assertThat(scratch.resolve("@db.sql")).hasContent("dump");
    whorl("backup", "-r", repo, "--stdin", "--stdin-name", "..").fails(2, "--stdin-name");
  }

  @Test
  void listingsShowWhatWasSaved() throws IOException {
    Files.writeString(source.resolve("odd\033[2J\nname"), "x");
    String id = backUp().json().get("snapshot").asText();

    assertThat(whorl("snapshots", "-r", repo).exits(0).out())
        .contains(id.substring(0, 8), source.toString());
    JsonNode snapshots = whorl("snapshots", "-r", repo, "--json").json().get("snapshots");
    assertThat(snapshots.findValuesAsText("id")).containsExactly(id);
    assertThat(whorl("ls", "-r", repo, "-l", id).exits(0).out())
        .contains("-rwxr-----", "link -> data", "odd\\x1b[2J\\x0aname")
        .doesNotContain("\033");
    assertThat(whorl("ls", "-r", repo, "--json").json().findValuesAsText("type"))
        .endsWith("folder", "file", "symlink", "file");
    assertThat(whorl("stats", "-r", repo, "--json").exits(0).number("logicalBytes"))
        .isEqualTo(DATA_BYTES + 1);
    assertThat(whorl("stats", "-r", repo).out()).containsPattern("Snapshots +1\n");
    assertThat(whorl("check", "-r", repo, "--read-data").exits(0).out()).contains("no damage");
  }

  @Test
  void onlyInitCreatesARepository() {
    whorl("backup", "-r", repo, source).fails(10, repo, "whorl init");
    assertThat(repo).doesNotExist();
    whorl("snapshots", "-r", source).fails(10, source);
    assertThat(whorl("init", "-r", repo, "--json").exits(0).json().get("encrypted").asText())
        .isEqualTo("false");
    whorl("init", "-r", repo).fails(1, repo);
  }

  @Test
  void whatIsMissingIsNamed() {
    backUp();
    whorl("backup", "-r", repo, scratch.resolve("absent")).fails(1, "absent");
    whorl("restore", "-r", repo, "0123456789", "--target", scratch).fails(1, "0123456789");
  }

  @Test
  void aMistypedSourceCreatesNoRepository() throws IOException {
    Path typo = scratch.resolve("typo");
    whorl("backup", "-r", repo, "--init", source, typo).fails(1, typo + ": No such file");
    whorl("backup", "-r", repo, "--init", "").fails(1, "empty path");
    assertThat(repo).doesNotExist();

    Path danglingLink = Files.createSymbolicLink(scratch.resolve("link"), typo);
    whorl("backup", "-r", repo, "--init", danglingLink).exits(0);
  }

  @Test
  void theIndexCanLieElsewhere() {
    Path index = scratch.resolve("fast");
    whorl("backup", "-r", repo, "--init", "--index-dir", index, source).exits(0);
    assertThat(whorl("index", "stats", index, "--json").exits(0).number("fingerprints"))
        .isGreaterThan(10);
    whorl("index", "stats", repo.resolve("index")).exits(10);
  }

  @Test
  void anUnreadableFileMakesTheBackupIncomplete() {
    // Reading address 0 of one's own memory fails even for root.
    Run run = whorl("backup", "-r", repo, "--init", "--json", source, "/proc/self/mem").exits(3);
    assertThat(run.err()).contains("/proc/self/mem");
    assertThat(run.json().get("problems").findValuesAsText("kind")).containsExactly("unreadable");
  }

  @Test
  void damageIsNamedAndExitsWithFour() throws IOException {
    backUp();
    Path container = MaintenanceCommandsTest.damageLargestContainer(repo);

    Run check = whorl("check", "-r", repo, "--read-data", "--json").exits(4);
    assertThat(check.err()).contains(container.getFileName().toString());
    assertThat(check.json().get("damagedSnapshots")).hasSize(1);
    given().outputFailsWith("Broken pipe").whorl("check", "-r", repo, "--read-data").exits(4);
    whorl("restore", "-r", repo, "latest", "--target", scratch.resolve("out")).exits(4);
    assertThat(restored("data")).doesNotExist();
  }

  @Test
  void aSecondBackupRunsBesideTheFirst() {
    AtomicReference<Run> second = new AtomicReference<>();
    InputStream runsAnotherBackup =
        new ByteArrayInputStream(new byte[0]) {
          @Override
          public synchronized int read(byte[] bytes, int offset, int length) {
            second.set(whorl("backup", "-r", repo, source));
            return -1;
          }
        };
    try (Repository repository = Repository.init(repo)) {
      repository.backup(runsAnotherBackup, RawPath.of("first"), BackupOptions.defaults());
    }
    second.get().exits(0);
    assertThat(whorl("check", "-r", repo, "--read-data", "--json").exits(0).number("snapshots"))
        .isEqualTo(2);
  }

  @Test
  void progressIsDrawnOnlyOnATerminalAndThenErased() {
    backUp();
    assertThat(backUp().err()).isEmpty();
    Run run = given().onTerminal().whorl("backup", "-r", repo, "--json", source).exits(0);
    assertThat(run.err()).contains("\rSaving ").endsWith("\r\033[K");
    assertThat(run.number("files")).isEqualTo(2);
    Run restore =
        given()
            .onTerminal()
            .whorl("restore", "-r", repo, "latest", "--target", scratch.resolve("out"));
    assertThat(restore.exits(0).err()).contains("\rRestoring 100%");
  }
}
