package dev.whorl.cli;

import static dev.whorl.cli.Run.given;
import static dev.whorl.cli.Run.whorl;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.index.FingerprintIndex;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class IndexCommandsTest {
  private static final String MD5 = "0123456789abcdef0123456789abcdef  a\n";

  @TempDir Path scratch;
  private Path index;

  @BeforeEach
  void nameIndex() {
    index = scratch.resolve("index");
  }

  @Test
  void aTraceOfTwoCopiesIsHalfDuplicates() throws IOException {
    Path folder = Files.createDirectory(scratch.resolve("folder"));
    byte[] data = new byte[8 << 20];
    new Random(1).nextBytes(data);
    Files.write(folder.resolve("a"), data);
    Files.write(folder.resolve("b"), data);
    Path trace = folder.resolve("trace");

    Run traced = whorl("trace", folder, "-o", trace, "--json").exits(0);
    long chunks = traced.number("fingerprints");
    assertThat(traced.number("files")).isEqualTo(2);
    assertThat(
            Files.readAllLines(trace).stream()
                .mapToLong(line -> Long.parseLong(line.substring(65)))
                .sum())
        .isEqualTo(2L * data.length);

    Run first =
        whorl(
                "index",
                "replay",
                index,
                trace,
                "--json",
                "--store",
                "pm",
                "--lookup",
                "eager",
                "--memory",
                "1.5M")
            .exits(0);
    assertThat(first.number("fingerprints")).isEqualTo(chunks);
    assertThat(first.number("duplicates")).isEqualTo(chunks / 2);
    assertThat(first.number("deviceReads")).isNotNegative();
    assertThat(first.json().get("store").asText()).isEqualTo("pm");
    assertThat(first.json().get("lookup").asText()).isEqualTo("eager");
    assertThat(whorl("index", "replay", index, trace, "--json").number("duplicates"))
        .isEqualTo(chunks);
    assertThat(whorl("index", "stats", index, "--json").exits(0).number("fingerprints"))
        .isEqualTo(chunks / 2);
    assertThat(whorl("index", "check", index).exits(0).out()).contains("no damage");
  }

  @Test
  void tracesPassThroughPipes() {
    String trace = given().input("abc").whorl("trace", "-", "-o", "-").exits(0).out();
    assertThat(trace)
        .isEqualTo("ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad 3\n");
    assertThat(
            given()
                .input(trace + trace)
                .whorl("index", "replay", index, "-", "--json")
                .number("duplicates"))
        .isOne();
  }

  @Test
  void aSlipCostsNeitherTheInputNorAnEarlierTrace() throws IOException {
    Path file = Files.writeString(scratch.resolve("file"), "precious");
    whorl("trace", file, "-o", file).fails(2, file);
    whorl("trace", scratch.resolve("absent"), "-o", file).fails(1, "absent", "No such file");
    assertThat(file).hasContent("precious");
    whorl("trace", "/proc/self/mem", file, "-o", scratch.resolve("trace"))
        .fails(3, "/proc/self/mem");
  }

  @Test
  void aBadTraceIsNamedWithItsLine() throws IOException {
    Path trace = Files.writeString(scratch.resolve("bad.trace"), MD5 + "\nnonsense\n");
    whorl("index", "replay", index, trace).fails(1, trace + ", line 3", "nonsense");
    whorl("index", "replay", index, scratch.resolve("absent")).fails(1, "absent");
    given().input("ab".repeat(20)).whorl("index", "replay", index, "-").fails(2, "16", "20");
  }

  @Test
  void anEmptyTraceDrawsAWarning() {
    Run run = whorl("index", "replay", index, "-", "--json").exits(0);
    assertThat(run.number("fingerprints")).isZero();
    assertThat(run.err()).contains("no fingerprints");
  }

  @Test
  void statsAndCheckCreateNothing() {
    whorl("index", "stats", index).fails(10, index);
    whorl("index", "check", index).fails(10, index);
    given()
        .input("no trace")
        .whorl("index", "replay", index, "-")
        .fails(1, "standard input, line 1");
    assertThat(index).doesNotExist();
  }

  @Test
  void anOpenIndexIsLocked() {
    try (FingerprintIndex _ = FingerprintIndex.open(index)) {
      whorl("index", "stats", index).fails(11, index);
    }
  }
}
