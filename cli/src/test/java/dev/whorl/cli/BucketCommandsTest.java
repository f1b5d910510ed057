package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.HttpProxy;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.S3Server;
import dev.whorl.device.testing.Seeds;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(value = 3, unit = TimeUnit.MINUTES)
class BucketCommandsTest {
  private static final int BYTES = 48 << 20;

  @TempDir(factory = InMemory.class)
  Path scratch;

  private final SplittableRandom random = new SplittableRandom(Seeds.next("bucket"));
  private HttpProxy proxy;
  private String bucket;
  private Path source;

  @BeforeEach
  void connect() throws IOException {
    proxy = new HttpProxy(S3Server.shared().port());
    bucket = "s3://" + S3Server.BUCKET + "/" + scratch.getFileName();
    source = Files.createDirectory(scratch.resolve("source"));
    for (int i = 0; i < 48; i++) {
      write("file" + i);
    }
  }

  @AfterEach
  void disconnect() throws IOException {
    proxy.close();
  }

  private void write(String name) throws IOException {
    byte[] bytes = new byte[BYTES / 48];
    random.nextBytes(bytes);
    Files.write(source.resolve(name), bytes);
  }

  private Run on(String host, Object... arguments) {
    Run.Setup setup =
        Run.given().variable("WHORL_REPOSITORY", bucket).variable("WHORL_PASSWORD", "secret");
    S3Server.variables(proxy.port(), scratch.resolve(host)).forEach(setup::variable);
    return setup.whorl(arguments);
  }

  private void assertRestores(String host, Object... more) throws IOException {
    Path target = Files.createTempDirectory(scratch, "restored");
    on(host, Stream.concat(Stream.of("restore", "latest", "-t", target), Stream.of(more)).toArray())
        .exits(0);
    Shell.run(
        scratch,
        "rsync -naHXci --delete "
            + source
            + "/ "
            + target
            + source
            + " | (! grep .) && rm -r "
            + target);
  }

  @Test
  void aSecondHostCatchesUpFromSummariesAndUploadsNextToNothing() throws IOException {
    on("a", "snapshots").fails(10, bucket);
    on("a", "backup", "--init", "--host", "a", source).exits(0);
    proxy.takeRequests();
    assertThat(proxy.takeUploadedBytes()).isGreaterThan(BYTES);

    on("b", "backup", "--host", "b", source).exits(0);
    assertThat(proxy.takeUploadedBytes()).isLessThan(BYTES / 100);
    assertThat(proxy.takeRequests()).noneMatch(line -> line.matches("GET \\S*/containers/.*"));
    assertThat(scratch.resolve("b/cache/whorl")).isNotEmptyDirectory();
    assertRestores("c");
    on("a", "init").fails(1, "already");
  }

  @Test
  void whatTwoHostsStoredIsMergedAndNeitherStoresItAgain() throws IOException {
    on("a", "init").exits(0);
    // The first host has listed the bucket when the second begins and ends.
    AtomicBoolean overtaken = new AtomicBoolean();
    CompletableFuture<Run> second = new CompletableFuture<>();
    proxy.decide(
        line -> {
          if (line.matches("PUT \\S*/containers/.*") && !overtaken.getAndSet(true)) {
            second.complete(on("b", "backup", "--host", "b", source));
          }
          return HttpProxy.Fate.PASS;
        });
    on("a", "backup", "--host", "a", source).exits(0);
    second.join().exits(0);
    assertThat(on("a", "stats", "--json").number("storedBytes")).isGreaterThan(BYTES * 5L / 4);

    on("c", "prune", "--max-unused", "0").exits(0);
    assertThat(on("c", "stats", "--json").number("storedBytes")).isLessThan(BYTES * 51L / 50);
    for (String host : List.of("a", "b")) {
      assertThat(on(host, "backup", "--force", "--json", source).number("bytesAdded"))
          .isLessThan(BYTES / 1000);
    }
    on("a", "check", "--read-data").exits(0);
  }

  @Test
  void everythingWorksThroughFaultsInATenthOfTheRequests() throws IOException {
    List<HttpProxy.Fate> faults =
        List.of(
            HttpProxy.Fate.ERROR,
            HttpProxy.Fate.SLOW_DOWN,
            HttpProxy.Fate.RESET_BEFORE,
            HttpProxy.Fate.RESET_AFTER,
            HttpProxy.Fate.CUT);
    Random dice = new Random(random.nextLong());
    AtomicInteger injected = new AtomicInteger();
    proxy.decide(
        _ ->
            dice.nextInt(10) > 0
                ? HttpProxy.Fate.PASS
                : faults.get(injected.getAndIncrement() % faults.size()));

    on("a", "backup", "--init", source).exits(0);
    assertRestores("b");
    write("file7");
    on("a", "backup", source).exits(0);
    assertThat(
            on("b", "forget", "--keep-last", 1, "--prune", "--max-unused", 0, "--json")
                .exits(0)
                .number("bytesFreed"))
        .isPositive();
    on("b", "check", "--read-data").exits(0);
    assertRestores("a", "--cache-dir", scratch.resolve("flash"));
    assertThat(injected).hasValueGreaterThan(2 * faults.size());
  }

  @Test
  void aBucketThatRefusesIsNeitherDamagedNorPruned() {
    on("a", "backup", "--init", source).exits(0);
    for (String refused :
        List.of(
            "GET \\S*/containers/.*", "GET .*prefix=\\S*snapshots.*", "GET \\S*/snapshots/.*")) {
      proxy.decide(line -> line.matches(refused) ? HttpProxy.Fate.DENY : HttpProxy.Fate.PASS);
      on("a", "prune").fails(1, "do not allow");
      on("a", "check").fails(1, "do not allow");
      on("a", "restore", "latest", "-t", scratch.resolve("out")).fails(1, "do not allow");
    }
    proxy.decide(_ -> HttpProxy.Fate.PASS);
    on("a", "check", "--read-data").exits(0);
  }

  @Test
  void copyMovesOnlyWhatTheTargetLacks() throws IOException {
    Shell.run(
        source,
        "mkdir sub && ln file1 sub/hard && ln -s gone link && truncate -s 9M sparse && echo end >>sparse && setfattr -n user.a -v b sub");
    Path local = scratch.resolve("local");
    on("a", "backup", "-r", local, "--init", source).exits(0);
    on("a", "copy", "-r", local, "--to", bucket).fails(10, "--init");
    assertThat(
            on("a", "copy", "-r", local, "--to", bucket, "--init", "--json")
                .exits(0)
                .number("bytesAdded"))
        .isGreaterThan(BYTES);
    write("file7");
    on("a", "backup", "-r", local, source).exits(0);

    Run again = on("a", "copy", "-r", local, "--to", bucket, "--json").exits(0);
    assertThat(again.json().findValuesAsText("new")).containsExactly("false", "true");
    assertThat(again.number("bytesRead")).isEqualTo(BYTES / 48);
    assertThat(again.number("bytesAdded")).isLessThan(BYTES / 40);
    assertRestores("b");
    assertThat(on("b", "copy", "--to", local).exits(0).out().lines())
        .hasSize(2)
        .allMatch(line -> line.contains("already"));

    Path plain = scratch.resolve("plain");
    Run.whorl("init", "-r", plain).exits(0);
    on("b", "copy", "--to", plain, "latest").exits(0);
    assertThat(
            Run.whorl("check", "-r", plain, "--read-data", "--json").exits(0).number("snapshots"))
        .isEqualTo(1);
  }

  @Test
  void archivedContainersStopACommandAndAreNotDamage() throws IOException {
    on("a", "backup", "--init", source.resolve("file0")).exits(0);
    proxy.takeRequests();
    proxy.decide(
        line ->
            line.matches("GET \\S*/containers/.*") ? HttpProxy.Fate.ARCHIVED : HttpProxy.Fate.PASS);

    on("a", "check", "--read-data").fails(1, "archive storage class");
    on("a", "restore", "latest", "-t", scratch.resolve("target")).fails(1, "archive storage class");
    on("a", "prune").fails(1, "archive storage class");
    on("a", "repair").fails(1, "archive storage class");
    assertThat(proxy.takeRequests())
        .noneMatch(
            line -> line.matches("PUT \\S*/damaged/.*|DELETE \\S*/(containers|snapshots)/.*"));
    proxy.decide(_ -> HttpProxy.Fate.PASS);
    on("a", "check", "--read-data").exits(0);
  }

  @Test
  void copyGoesOnPastSnapshotsThatNeedArchivedObjects() throws IOException {
    on("a", "backup", "--init", source.resolve("file0")).exits(0);
    List<String> containers = written("containers");
    on("a", "backup", source.resolve("file1")).exits(0);
    List<String> snapshots = written("snapshots");
    on("a", "backup", source.resolve("file2")).exits(0);
    proxy.decide(
        line ->
            line.startsWith("GET")
                    && Stream.concat(containers.stream(), snapshots.stream())
                        .anyMatch(line::contains)
                ? HttpProxy.Fate.ARCHIVED
                : HttpProxy.Fate.PASS);

    // The second host has no index yet.
    for (String host : List.of("a", "b")) {
      Run copy =
          on(host, "copy", "--to", scratch.resolve("to-" + host), "--init", "--json").exits(1);
      assertThat(copy.err())
          .contains("was not copied", "archive storage class")
          .doesNotContain("damage");
      assertThat(copy.out()).contains("unreadable").containsOnlyOnce("\"new\"");
      assertThat(copy.number("problemCount")).isEqualTo(2);
    }
    assertThat(written("damaged")).isEmpty();

    proxy.decide(_ -> HttpProxy.Fate.PASS);
    assertThat(on("b", "copy", "--to", scratch.resolve("to-b")).exits(0).out())
        .containsOnlyOnce("there already");
  }

  /** The objects that have been put into a folder since the last look at the requests. */
  private List<String> written(String folder) {
    return proxy.takeRequests().stream()
        .filter(line -> line.matches("PUT \\S*/" + folder + "/.*"))
        .map(line -> line.split("[ ?]", -1)[1])
        .toList();
  }

  @Test
  void aPruneWarnsThatAVersionedBucketKeepsWhatItDeletes() {
    on("a", "backup", "--init", source.resolve("file0")).exits(0);
    on("a", "forget", "latest").exits(0);
    assertThat(on("a", "prune", "--dry-run").exits(0).err()).isEmpty();

    proxy.decide(
        line -> line.contains("?versioning") ? HttpProxy.Fate.VERSIONED : HttpProxy.Fate.PASS);
    assertThat(on("a", "prune", "--dry-run").exits(0).err()).contains("warning", "has versioning");
    assertThat(on("a", "prune", "--json").exits(0).out()).contains("has versioning");
  }

  /** In a process of its own, since the SDK looks at the real environment. */
  @Test
  void aCredentialsFileFromNotepadServes() throws IOException {
    Path file = scratch.resolve("credentials");
    Files.writeString(
        file,
        "[default]\r\naws_access_key_id = %s\r\naws_secret_access_key = %s\r\n"
            .formatted(S3Server.KEY_ID, S3Server.SECRET),
        StandardCharsets.UTF_16);
    ProcessBuilder init =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName(),
                "init",
                "-r",
                bucket,
                "--no-encryption")
            .redirectErrorStream(true);
    init.environment().clear();
    init.environment().putAll(S3Server.variables(proxy.port(), scratch));
    init.environment().keySet().removeIf(name -> name.contains("ACCESS_KEY"));
    init.environment().put("AWS_SHARED_CREDENTIALS_FILE", file.toString());

    assertThat(init.start().getInputStream())
        .asString(StandardCharsets.UTF_8)
        .contains("Created a repository");
  }
}
