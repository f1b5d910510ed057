package dev.whorl.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.bench.result.Device;
import dev.whorl.bench.result.Results;
import dev.whorl.bench.result.Row;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Every experiment and the report, once and tiny. A replay checks each verdict itself. */
class PaperTest {
  @TempDir Path scratch;
  @TempDir Path out;
  @TempDir Path data;
  private final StringWriter printed = new StringWriter();

  @BeforeEach
  void makeTars() throws IOException {
    byte[] content = new byte[1 << 20];
    new Random(1).nextBytes(content);
    Path tars = Files.createDirectory(data.resolve("tars"));
    Files.write(tars.resolve("1.tar"), content);
    content[500_000]++;
    Files.write(tars.resolve("2.tar"), content);
    Files.writeString(data.resolve("versions.txt"), "1 1\n2 2\n");
    System.setProperty("whorl.bench.data", data.toString());
  }

  @AfterEach
  void forgetTars() {
    System.clearProperty("whorl.bench.data");
  }

  private int bench(String arguments) {
    PrintWriter writer = new PrintWriter(printed, true);
    return Main.commandLine()
        .setOut(writer)
        .setErr(writer)
        .execute(
            Stream.concat(
                    Stream.of(arguments.split(" ")),
                    Stream.of("--dir", scratch.toString(), "--out", out.toString()))
                .toArray(String[]::new));
  }

  private List<Row> rows(String part, String options) throws IOException {
    assertThat(bench(part + " --runs 1 " + options)).as(printed.toString()).isZero();
    assertThat(scratch).isEmptyDirectory();
    return Results.read(out.resolve(part + ".json")).rows();
  }

  private static double median(List<Row> rows, String workload, String subject) {
    return rows.stream()
        .filter(row -> row.workload().equals(workload) && row.subject().equals(subject))
        .findFirst()
        .orElseThrow()
        .median();
  }

  @Test
  void everyExperimentRunsOnEveryDeviceAndIsReported() throws IOException {
    List<Row> rows = rows("paper", "--paper-length 1000 --paper-streams tars");
    assertThat(rows).allMatch(row -> row.device() == Device.MODELLED);
    for (String workload :
        List.of("stage post-lookup", "ring 2", "ring 2048", "threshold 32", "total")) {
      assertThat(rows)
          .filteredOn(row -> row.workload().equals(workload) && row.subject().equals("lazy"))
          .hasSize(4);
    }
    assertThat(out.resolve("report.md"))
        .content(StandardCharsets.UTF_8)
        .contains("| hdd, 11494 µs | 88,415 |");
    assertThat(out.resolve("report.html"))
        .content(StandardCharsets.UTF_8)
        .contains("Device: modelled", "data:image/png")
        .doesNotContain("http");
    assertThat(ImageIO.read(out.resolve("charts/paper-tars-ring.png").toFile()).getWidth())
        .isPositive();
  }

  @Test
  void lazyLookupSavesReadsOfARotatingDisk() throws IOException {
    List<Row> rows =
        rows(
            "paper",
            "--paper-length 400000 --paper-experiments totals --paper-streams generated --paper-devices hdd");
    assertThat(median(rows, "device reads", "lazy"))
        .isPositive()
        .isLessThan(median(rows, "device reads", "eager"));
    assertThat(median(rows, "equation 8", "workload side"))
        .isBetween(1.0, median(rows, "equation 8", "device side"));
  }

  @Test
  void theSlowDiskHasAForecastBesideEachMeasurement() throws IOException {
    assertThat(rows("slow-disk", "--slow-generations 2"))
        .filteredOn(row -> row.workload().equals("total"))
        .extracting(row -> row.subject() + " " + row.device())
        .containsExactlyInAnyOrder(
            "eager emulated", "eager modelled", "lazy emulated", "lazy modelled");
    assertThat(out.resolve("charts/slow-disk.png")).isNotEmptyFile();
  }

  @Test
  void tiersAreMeasuredBesideOneDeviceAtFiftyTimesTheBudget() throws IOException {
    List<Row> rows = rows("tiers", "--tiers-budget-kib 256 --tiers-hits 160");
    assertThat(rows)
        .filteredOn(row -> row.workload().equals("stream"))
        .extracting(Row::subject)
        .containsExactlyInAnyOrder("one device", "tiers", "one device", "tiers");
    assertThat(rows)
        .filteredOn(row -> row.workload().equals("times the budget"))
        .hasSize(4)
        .allSatisfy(row -> assertThat(row.median()).isBetween(45.0, 65.0));
  }

  @Test
  void theReportEscapesNamesAndPassesOverOtherFiles() throws IOException {
    assertThat(bench("report")).isEqualTo(2);
    Files.writeString(
        out.resolve("odd.json"), "[" + row("<b>x", "ours", 2) + "," + row("y", "peer", 5) + "]");
    Files.writeString(out.resolve("other.json"), "{}");

    assertThat(bench("report")).as(printed.toString()).isZero();
    assertThat(printed.toString()).contains("other.json is not a result file");
    assertThat(out.resolve("report.html"))
        .content(StandardCharsets.UTF_8)
        .contains("&lt;b&gt;x", "&quot;&amp;", "Device: real")
        .doesNotContain("<script>", "<i>", "<b>x");
    assertThat(out.resolve("report.md"))
        .content(StandardCharsets.UTF_8)
        .contains("| a\\|b, s | 2 (2.5×) | 5 |");
    assertThat(out.resolve("charts/-i-.png")).isNotEmptyFile();
  }

  private static String row(String subject, String role, int seconds) {
    return """
        {"part": "../<i>", "workload": "a|b", "subject": "%s", "role": "%s", "note": "<script>",
         "parameters": {}, "unit": "s", "runs": [%s], "median": %s, "ratio": null, "capped": false,
         "device": "real", "hardware": "\\"&"}"""
        .formatted(subject, role, seconds, seconds);
  }
}
