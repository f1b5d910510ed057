package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RestoreCacheTest {
  private static final String SECRET = "a line that must not be readable in the cache";

  @TempDir Path scratch;
  private Path repo;
  private Path cache;
  private String text;

  private Run whorl(Object... arguments) {
    return Run.given()
        .variable("WHORL_PASSWORD", "secret")
        .variable("WHORL_REPOSITORY", repo)
        .input(text)
        .whorl(arguments);
  }

  private Run dump() {
    return whorl("dump", "latest", "secret-name", "--cache-dir", cache);
  }

  @BeforeEach
  void backUp() {
    repo = scratch.resolve("repo");
    cache = scratch.resolve("cache");
    byte[] noise = new byte[700_000];
    new SplittableRandom(1).nextBytes(noise);
    text = SECRET + HexFormat.of().formatHex(noise);
    whorl("backup", "--init", "--stdin", "--stdin-name", "secret-name").exits(0);
  }

  private static List<Path> filesIn(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.toList();
    }
  }

  /** Doing it again undoes it. */
  private static void spoil(Path file) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    for (int at = bytes.length / 2; at < bytes.length; at += 10_000) {
      bytes[at] ^= 1;
    }
    Files.write(file, bytes);
  }

  private Path dataContainer() throws IOException {
    return Collections.max(
        filesIn(repo.resolve("containers")),
        Comparator.comparingLong(file -> file.toFile().length()));
  }

  @Test
  void aSecondReadingComesFromTheCacheButACheckDoesNot() throws IOException {
    whorl(
            "restore",
            "latest",
            "-t",
            scratch.resolve("out"),
            "--cache-dir",
            cache,
            "--cache-size",
            "8M")
        .exits(0);
    spoil(dataContainer());

    assertThat(dump().exits(0).out()).isEqualTo(text);
    assertThat(whorl("ls", "--cache-dir", cache).exits(0).out()).contains("secret-name");
    whorl("check", "--read-data", "--cache-dir", cache).exits(4);
    for (Path file : filesIn(cache)) {
      assertThat(Files.readString(file, StandardCharsets.ISO_8859_1))
          .doesNotContain(SECRET, "secret-name");
    }
  }

  @Test
  void neitherADamagedCacheNorCachedDamageLasts() throws IOException {
    spoil(dataContainer());
    dump().exits(4);
    spoil(dataContainer());
    assertThat(dump().exits(0).out()).isEqualTo(text);

    for (String file : List.of("blocks", "state", "dirty")) {
      spoil(cache.resolve(file));
      assertThat(dump().exits(0).out()).isEqualTo(text);
    }
  }

  @Test
  void aCacheThatIsSmallOrInUseStillGivesTheBytes() {
    assertThat(
            whorl("dump", "latest", "secret-name", "--cache-dir", cache, "--cache-size", "256K")
                .out())
        .isEqualTo(text);
    assertThat(cache.resolve("blocks").toFile().length()).isBetween(200L << 10, 256L << 10);
    try (Disk.Lock _ = Disk.local().lock(cache.resolve("lock"))) {
      assertThat(dump().exits(0).out()).isEqualTo(text);
    }
    whorl("ls", "--cache-size", "1G").fails(2, "--cache-dir");
    whorl("ls", "--cache-dir", repo).fails(1, "not a Whorl cache");
  }
}
