package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.github.luben.zstd.Zstd;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CacheSimulateTest {
  private static final Path DATA =
      Path.of(System.getProperty("whorl.root", ".."), "../shared/data");
  private static final String HASH = "0123456789abcdef0123456789abcde";
  private static final String FIU =
      "1 2 my server 80 8 W 6 0 %1$s0\n2 2 nfsd 160 16 R 6 0 %1$s0%1$s1\n3 2 nfsd 80 8 R 6 0 %1$s0\n4 2 nfsd 80 8 R 6 1 %1$s1\n"
          .formatted(HASH);

  @TempDir Path scratch;

  private static Path shared(String name) {
    Assumptions.assumeTrue(Files.exists(DATA.resolve(name)), name + " is not in " + DATA);
    return DATA.resolve(name);
  }

  private Run simulate(byte[] trace) throws IOException {
    Path file = Files.write(scratch.resolve("trace"), trace);
    return Run.whorl("cache", "simulate", file, "--policy", "d-lru", "--blocks", 10, "--json");
  }

  private Run simulate(String trace) throws IOException {
    return simulate(trace.getBytes(StandardCharsets.UTF_8));
  }

  /** From Megiddo and Modha, "ARC: A Self-Tuning, Low Overhead Replacement Cache", FAST 2003. */
  @ParameterizedTest
  @CsvSource({
    "OLTP,914145,1000,32.83,38.93",
    "OLTP,914145,5000,53.65,55.25",
    "OLTP,914145,15000,64.63,65.40",
    "P3,3912296,32768,3.57,17.12"
  })
  void theBaselinesGiveThePublishedHitRatios(
      String name, long requests, int blocks, double lru, double arc) {
    Run run =
        Run.whorl(
            "cache",
            "simulate",
            shared("arc/" + name + ".lis.zst"),
            "--policy",
            "lru,arc",
            "--blocks",
            blocks,
            "--json");

    assertThat(run.exits(0).number("requests")).isEqualTo(requests);
    assertThat(100.0 * run.json().at("/results/0/hits").asLong() / requests)
        .isCloseTo(lru, within(0.05));
    assertThat(100.0 * run.json().at("/results/1/hits").asLong() / requests)
        .isCloseTo(arc, within(0.05));
  }

  @ParameterizedTest
  @CsvSource({"mail-head,8905,1095", "homes-lba-folded,0,1000"})
  void bothKindsOfFiuTraceAreRead(String name, long reads, long writes) throws IOException {
    Run run = simulate(Files.readAllBytes(shared("fiu/" + name + ".blkparse"))).exits(0);

    assertThat(List.of(run.number("reads"), run.number("writes"))).containsExactly(reads, writes);
  }

  @Test
  void aTraceReadsTheSameHoweverItWasSaved() throws IOException {
    Run plain = simulate(FIU).exits(0);
    assertThat(Stream.of("requests", "hits", "flashWrites").map(plain::number))
        .containsExactly(5L, 1L, 2L);

    ByteArrayOutputStream zipped = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(zipped)) {
      out.write(FIU.getBytes(StandardCharsets.UTF_16));
    }
    byte[] zstd = Zstd.compress(FIU.getBytes(StandardCharsets.UTF_8));
    assertThat(simulate(zipped.toByteArray())).isEqualTo(plain);
    assertThat(simulate(zstd)).isEqualTo(plain);
    assertThat(
            simulate("\uFEFF# note\r\n" + FIU.toUpperCase(Locale.ROOT).replace("\n", " \r\n\r\n")))
        .isEqualTo(plain);
    simulate(Arrays.copyOf(zipped.toByteArray(), 40)).fails(1, "cannot read");
    simulate(Arrays.copyOf(zstd, zstd.length - 3)).fails(1, "cannot read");
  }

  @Test
  void aBadLineIsNamed() throws IOException {
    simulate("hello\n").fails(1, "line 1", "no block trace");
    simulate("1 1 0 0\n1 1 0\n").fails(1, "line 2", "4 fields");
    simulate("1 99999999999 0 0\n").fails(1, "the count");
    simulate("-1 1 0 0\n").fails(1, "the first block");
    simulate(FIU.replace(" W ", " X ")).fails(1, "neither R nor W");
    simulate(FIU.replace("abc", "xyz")).fails(1, "not hex");
    simulate(FIU.replace(" 16 ", " 24 ")).fails(1, "line 2", "one MD5");
    simulate("BZh91AY").fails(1, "bzip2");
  }

  @Test
  void policiesAreComparedInATableAndAChart() throws Exception {
    Path chart = scratch.resolve("chart.svg");
    Run run =
        Run.given()
            .input(FIU)
            .whorl("cache", "simulate", "-", "--blocks", "1..5", "--chart", chart);

    assertThat(run.exits(0).out().lines().filter(line -> line.contains("%"))).hasSize(4 * 6);
    assertThat(
            DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(chart.toFile())
                .getElementsByTagName("circle")
                .getLength())
        .isEqualTo(2 * 4 * 6);
    Run.whorl("cache", "simulate", "-", "--blocks", "0").fails(2, "--blocks");
    Run.whorl("cache", "simulate", "-", "--blocks", "9", "--addresses", "3").fails(2, "addresses");
  }
}
