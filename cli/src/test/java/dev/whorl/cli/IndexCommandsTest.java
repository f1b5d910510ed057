package dev.whorl.cli;

import static dev.whorl.cli.Run.given;
import static dev.whorl.cli.Run.whorl;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Random;
import java.util.stream.IntStream;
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
  void onlyReplayCreatesAnIndex() {
    whorl("index", "stats", index).fails(10, index);
    whorl("index", "check", index).fails(10, index);
    whorl("index", "repair", index).fails(10, index);
    whorl("index", "copy", index, scratch.resolve("copy")).fails(10, index);
    assertThat(scratch.resolve("copy")).doesNotExist();
    given()
        .input("no trace")
        .whorl("index", "replay", index, "-")
        .fails(1, "standard input, line 1");
    assertThat(index).doesNotExist();
  }

  @Test
  void anOpenIndexCanBeShownAndCopiedButNotChanged() {
    Path copy = scratch.resolve("copy");
    try (FingerprintIndex writer =
        FingerprintIndex.open(index, IndexOptions.defaults().withPayloadBytes(4))) {
      fill(writer, 1000);
      writer.remove(key(0));
      writer.sync();
      whorl("index", "check", index).fails(11, index);
      whorl("index", "repair", index).fails(11, index);
      Run stats = whorl("index", "stats", index, "--json").exits(0);
      assertThat(stats.number("fingerprints")).isEqualTo(999);
      assertThat(stats.number("deadRecords")).isEqualTo(2);
      assertThat(stats.number("payloadBytes")).isEqualTo(4);
      assertThat(whorl("index", "copy", index, copy, "--json").exits(0).number("fingerprints"))
          .isEqualTo(999);
      whorl("index", "copy", index, copy).fails(1, copy, "holds an index already");
      whorl("index", "copy", index, scratch).fails(1, scratch, "is not empty");
      writer.compact();
    }
    Run stats = whorl("index", "stats", index, "--json").exits(0);
    assertThat(stats.number("compactions")).isOne();
    assertThat(stats.number("syncs")).isPositive();
    assertThat(stats.number("bytesWritten")).isGreaterThan(2 * 999 * 44);
    assertThat(whorl("index", "stats", copy, "--json").number("fingerprints")).isEqualTo(999);
    assertThat(whorl("index", "check", copy).exits(0).out()).contains("999", "no damage");
  }

  @Test
  void aDamagedLogPointsToTheRepairWhichTellsWhatIsLost() throws IOException {
    try (FingerprintIndex writer = FingerprintIndex.open(index)) {
      fill(writer, 1000);
    }
    Run sound = whorl("index", "repair", index, "--json").exits(0);
    assertThat(sound.number("lost")).isZero();
    assertThat(sound.json().required("warnings")).isEmpty();
    assertThat(sound.err()).isEmpty();

    zeroLog(6, 1);
    String advice = "whorl index repair " + index;
    whorl("index", "check", index).fails(4, "damaged", advice);
    whorl("index", "migrate", index).fails(4, "damaged", advice);
    whorl("index", "copy", index, scratch.resolve("copy")).fails(4, "damaged", advice);
    given()
        .input("%08x".formatted(250) + "00".repeat(28))
        .whorl("index", "replay", index, "-")
        .fails(4, "damaged", advice);

    Run repair = whorl("index", "repair", index, "--json").exits(0);
    assertThat(repair.number("lost")).isEqualTo(102);
    assertThat(repair.number("fingerprints")).isEqualTo(898);
    assertThat(repair.err()).contains("a lost removal brings its fingerprint back");
    assertThat(repair.json().required("warnings"))
        .map(warning -> "whorl: warning: " + warning.asText())
        .isEqualTo(repair.err().lines().toList());
    whorl("index", "check", index).exits(0);

    zeroLog(0, 4);
    whorl("index", "stats", index).fails(1, advice);
    assertThat(whorl("index", "repair", index, "--store", "hdd").exits(0).out()).contains("816");
    assertThat(whorl("index", "stats", index).exits(0).out()).contains("hdd");
    whorl("index", "repair", index, "--store", "pm").fails(2, "migrate");

    zeroLog(0, 12);
    assertThat(whorl("index", "repair", index).fails(4, "cannot be repaired").err())
        .doesNotContain(advice);
  }

  @Test
  void theTableDirectoryIsRememberedAndCanBeMoved() {
    Path fast = scratch.resolve("fast");
    Path faster = scratch.resolve("faster");
    given().input(MD5).whorl("index", "replay", index, "-", "--table-directory", fast).exits(0);
    assertTableIsIn(fast);
    whorl("index", "migrate", index, "--table-directory", faster).exits(0);
    assertTableIsIn(faster);
    assertThat(fast).isEmptyDirectory();
    whorl("index", "repair", index, "--table-directory", fast).exits(0);
    assertTableIsIn(fast);
    whorl("index", "check", index, "--table-directory", scratch).fails(1, scratch, "inside");
    whorl("index", "check", index, "--table-directory", index).exits(0);
    assertTableIsIn(index);
  }

  private void assertTableIsIn(Path folder) {
    Run stats = whorl("index", "stats", index, "--json").exits(0);
    assertThat(stats.json().required("tableDirectory").asText()).isEqualTo(folder.toString());
    assertThat(stats.number("fingerprints")).isOne();
    assertThat(folder).isDirectoryContaining("glob:**/checkpoint*");
  }

  private static void fill(FingerprintIndex writer, int count) {
    IntStream.range(0, count).forEach(id -> writer.put(key(id), id));
  }

  private static byte[] key(int id) {
    return ByteBuffer.allocate(32).putInt(id).array();
  }

  private void zeroLog(int firstPage, int pages) throws IOException {
    try (FileChannel log = FileChannel.open(index.resolve("log"), StandardOpenOption.WRITE)) {
      log.write(ByteBuffer.allocate(pages * 4096), firstPage * 4096L);
    }
  }
}
