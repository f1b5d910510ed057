package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.cli.text.PathLists;
import dev.whorl.cli.text.TextLines;
import dev.whorl.cli.trace.TraceReader;
import dev.whorl.device.StorageException;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.BackupOptions;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Every parser of text that people write, on damaged samples. */
@Timeout(120)
class MutatedTextTest {
  private static final byte[] SPECIAL =
      "\0\r\n \t#!$*?[]\\/{}:^-.%9".getBytes(StandardCharsets.US_ASCII);
  private static final Path STANDARD_INPUT = Path.of("-");
  private static final long MAX_ALLOCATED_BYTES = 32 << 20;

  @TempDir Path temp;

  private final Random random = new Random(Seeds.next("mutated text"));

  private byte[] mutate(byte[] sound) {
    byte[] mutant =
        Arrays.copyOf(
            sound, random.nextInt(4) == 0 ? random.nextInt(1, sound.length) : sound.length);
    for (int changes = random.nextInt(1, 4); changes > 0; changes--) {
      mutant[random.nextInt(mutant.length)] =
          random.nextBoolean() ? SPECIAL[random.nextInt(SPECIAL.length)] : (byte) random.nextInt();
    }
    return mutant;
  }

  private byte[] mutantOf(String sample) {
    return mutate(
        random.nextInt(4) == 0
            ? sample.getBytes(StandardCharsets.UTF_16)
            : sample.getBytes(StandardCharsets.UTF_8));
  }

  private void assertReadOrRefused(String sample, Consumer<InputStream> parser) {
    parser.accept(new ByteArrayInputStream(sample.getBytes(StandardCharsets.UTF_8)));
    com.sun.management.ThreadMXBean threads =
        (com.sun.management.ThreadMXBean) java.lang.management.ManagementFactory.getThreadMXBean();
    for (int round = 0; round < 3000; round++) {
      byte[] mutant = mutantOf(sample);
      long before = threads.getCurrentThreadAllocatedBytes();
      try {
        parser.accept(new ByteArrayInputStream(mutant));
      } catch (StorageException e) {
        assertThat(e).hasMessageContaining("standard input");
      } catch (RuntimeException e) {
        throw new AssertionError(HexFormat.of().formatHex(mutant), e);
      }
      assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(MAX_ALLOCATED_BYTES);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"%1$s  a\n%1$s *b\n", "file start 1\na\n%1$s 8192\n%1$s 77\nfile end\n"})
  void traces(String format) {
    assertReadOrRefused(
        format.formatted("ab".repeat(20)),
        in -> {
          try (TraceReader reader = new TraceReader(TextLines.open(STANDARD_INPUT, in))) {
            while (reader.next()) {
              assertThat(reader.fingerprintBytes()).isBetween(16, 64);
            }
          }
        });
  }

  @Test
  void listsOfPatterns() {
    assertReadOrRefused(
        "# note\r\n*.o\n!/src/**/[a-z[:digit:]]?\\ \n~/${X}/$X/\n",
        in ->
            assertThat(
                    BackupOptions.defaults()
                        .withExcludes(
                            PathLists.patterns(STANDARD_INPUT, in, Map.of("X", "x*", "HOME", "/h")))
                        .excludes())
                .hasSizeLessThan(8));
  }

  @Test
  void listsOfPaths() {
    assertReadOrRefused(
        "# note\r\n a b \n/c/d\n",
        in -> assertThat(PathLists.paths(STANDARD_INPUT, in)).hasSizeLessThan(8));
    assertReadOrRefused(
        "a b\0/c/\nd\0",
        in -> assertThat(PathLists.rawPaths(STANDARD_INPUT, in)).hasSizeLessThan(30));
  }

  @Test
  void passwordFiles() throws IOException {
    Path repository = temp.resolve("repository");
    Run.whorl("init", "-r", repository).exits(0);
    for (int round = 0; round < 200; round++) {
      Path file = Files.write(temp.resolve("password"), mutantOf("\ufeffs\u00e9same\r\n"));
      assertThat(Run.whorl("snapshots", "-r", repository, "--password-file", file).exits(12).err())
          .containsAnyOf("password", "not encrypted")
          .doesNotContain("same");
    }
  }

  /** There is no repository, so a value that is accepted ends in exit 10. */
  @ParameterizedTest
  @CsvSource({
    "forget, --keep-within=, 1y2m3w4d5h",
    "forget, --keep-last=, 1234",
    "prune, --max-unused=, 12.5%",
    "backup, --time=, 2026-01-31 23:59:00"
  })
  void values(String command, String option, String sample) {
    for (int round = 0; round < 150; round++) {
      String value =
          new String(
                  mutate(sample.getBytes(StandardCharsets.US_ASCII)), StandardCharsets.ISO_8859_1)
              .replace('\0', '0');
      List<Object> arguments =
          new ArrayList<>(List.of(command, "-r", temp.resolve("none"), option + value));
      if (command.equals("backup")) {
        arguments.add(temp);
      }
      Run run = Run.whorl(arguments.toArray());
      assertThat(run.exit()).as("%s: %s", value, run.err()).isIn(2, 10);
    }
  }
}
