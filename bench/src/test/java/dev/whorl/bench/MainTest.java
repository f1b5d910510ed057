package dev.whorl.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.bench.adapter.IndexSubject;
import dev.whorl.bench.result.Results;
import dev.whorl.bench.result.Row;
import dev.whorl.bench.result.Unit;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MainTest {
  @TempDir Path scratch;
  @TempDir Path out;
  private final StringWriter printed = new StringWriter();

  private int bench(String arguments) {
    List<String> all = new ArrayList<>(List.of(arguments.split(" ")));
    all.addAll(List.of("--dir", scratch.toString(), "--out", out.toString()));
    PrintWriter writer = new PrintWriter(printed, true);
    return Main.commandLine().setOut(writer).setErr(writer).execute(all.toArray(String[]::new));
  }

  private List<Row> rows(String part, String options) throws IOException {
    int status = bench(part + " --runs 1 --iteration-millis 4 " + options);
    assertThat(status).as(printed.toString()).isZero();
    assertThat(scratch).isEmptyDirectory();
    return Results.read(out.resolve(part + ".json")).rows();
  }

  private static List<String> workloads(List<Row> rows, String subject) {
    return rows.stream().filter(row -> row.subject().equals(subject)).map(Row::workload).toList();
  }

  /** Two small versions stand in for the Linux tars. */
  @BeforeEach
  void provideTars(@TempDir Path data) throws IOException {
    Path tars = Files.createDirectory(data.resolve("tars"));
    byte[] bytes = new byte[300_000];
    new Random(1).nextBytes(bytes);
    Files.write(tars.resolve("1.tar"), bytes);
    bytes[150_000]++;
    Files.write(tars.resolve("2.tar"), bytes);
    Files.writeString(data.resolve("versions.txt"), "1\n2\n");
    System.setProperty("whorl.bench.data", data.toString());
  }

  @AfterEach
  void forgetTars() {
    System.clearProperty("whorl.bench.data");
  }

  /** The workloads check each answer themselves, and fail the run on a wrong one. */
  @Test
  void everyWorkloadGetsRightAnswersFromEverySubject() throws IOException {
    List<Row> rows =
        rows(
            "memory",
            "--keys 3001 --fill-threads 2 --tars-rounds 3 --no-fork --workloads hit,miss,batch,repeat,mix,generated,tars");

    for (IndexSubject subject : IndexSubject.all()) {
      assertThat(workloads(rows, subject.name()))
          .contains("insert", "insert p99.9", "insert pause", "insert allocation", "disk")
          .contains("hit", "hit p99", "hit allocation", "hit speed-up", "miss", "miss p99.9")
          .contains("batch", "repeat", "mix", "generated", "tars", "tars allocation")
          .contains("insert CPU", "insert settle time", "tars CPU", "tars settle CPU");
      assertThat(printed.toString()).contains(subject.name() + ": " + subject.note());
    }
    assertThat(rows)
        .filteredOn(row -> row.unit() == Unit.MILLION_OPS_PER_SECOND)
        .allSatisfy(row -> assertThat(row.ratio()).isPositive());
  }

  @Test
  void underDirectIoWhatDoesNotFitInMemoryIsRead() throws IOException {
    List<Row> rows =
        rows("ssd", "--keys 40000 --memory-mib 1 --stream-length 1000 --tars-rounds 2 --no-fork");

    assertThat(rows)
        .filteredOn(row -> row.workload().equals("batch reads"))
        .hasSize(2)
        .allSatisfy(row -> assertThat(row.median()).isPositive());
    for (String subject : List.of("whorl-ssd", "whorl-hdd", "rocksdb")) {
      assertThat(workloads(rows, subject)).contains("resident memory", "tars", "open after kill");
    }
  }

  @Test
  void scaleComparesEachSizeWithTheOneBefore() throws IOException {
    List<Row> rows = rows("scale", "--keys 500,5000 --subjects whorl-pm --tmpfs " + scratch);

    assertThat(workloads(rows, "whorl-pm")).contains("open", "open after kill", "kill penalty");
    assertThat(rows)
        .filteredOn(row -> row.unit() == Unit.TIMES_AS_SLOW)
        .hasSize(3)
        .allSatisfy(
            row ->
                assertThat(row.parameters())
                    .containsEntry("fromKeys", "500")
                    .containsEntry("keys", "5000"));
  }

  @Test
  void mappedPeersKeepWhatWasSyncedBeforeAKill() throws IOException {
    List<Row> rows =
        rows("memory", "--keys 1000 --subjects chronicle,lmdb --workloads crash --no-fork");

    assertThat(rows).filteredOn(row -> row.workload().equals("open after kill")).hasSize(2);
  }

  @Test
  void aServersWorkloadsGetRightAnswersAndReachTheReport() throws IOException {
    List<Row> rows =
        rows(
            "server",
            "--keys 3001 --threads 1,4 --subjects whorl-ssd,whorl-pm,rocksdb --no-fork --tmpfs "
                + scratch);

    for (String subject : List.of("whorl-ssd", "whorl-pm", "rocksdb")) {
      assertThat(workloads(rows, subject))
          .contains(
              "load", "load CPU", "load longest write", "load longest read", "load settle CPU")
          .contains("hit", "hit CPU", "batch", "batch no-uring", "durable", "durable-mix")
          .contains("overwrite longest read", "remove longest write");
    }
    assertThat(rows)
        .filteredOn(row -> row.subject().equals("whorl-ssd"))
        .filteredOn(row -> row.unit() == Unit.THOUSAND_OPS_PER_SECOND)
        .hasSize(10)
        .allSatisfy(row -> assertThat(row.ratio()).isPositive());
    assertThat(rows).noneMatch(Row::capped);
    assertThat(out.resolve("report.md")).content().contains("durable-mix, 4 threads, kops/s");
  }

  @Test
  void aChangeThatMeetsTheTimeCapSaysSo() throws IOException {
    List<Row> rows =
        rows(
            "server",
            "--keys 1000 --subjects whorl-hdd --workloads overwrite,remove --cap-seconds 1e-9 --no-fork");

    assertThat(rows)
        .allSatisfy(row -> assertThat(row.capped()).isEqualTo(!row.workload().startsWith("load")));
    assertThat(rows)
        .filteredOn(row -> row.workload().equals("remove done"))
        .extracting(Row::median)
        .containsExactly(0.2);
    assertThat(printed.toString()).contains("capped by time");
    assertThat(out.resolve("report.md")).content().contains("capped by time");
  }

  @Test
  void aNewKeyCostsAtLeastItsOwnBytesInWrites() throws IOException {
    List<Row> rows =
        rows("server-writes", "--multiples 2 --subjects whorl-ssd,whorl-hdd --no-fork");

    assertThat(rows)
        .filteredOn(row -> row.workload().equals("written"))
        .hasSize(2)
        .allSatisfy(row -> assertThat(row.median()).isGreaterThan(40))
        .allSatisfy(row -> assertThat(row.parameters()).containsEntry("keys", "10082"));
  }

  @Test
  void runsAddUpAcrossCommands() throws IOException {
    String once = "--keys 100 --subjects floor --workloads hit --no-fork --append";
    rows("memory", once);

    assertThat(rows("memory", once))
        .isNotEmpty()
        .allSatisfy(row -> assertThat(row.runs()).hasSize(2));
  }

  @ParameterizedTest
  @CsvSource({
    "indx, no part 'indx'",
    "memory --subjects redis, no subject 'redis'",
    "memory --workloads scan, no workload 'scan'",
    "memory --keys 0, at least 1",
    "memory --runs 0, at least 1",
    "ssd --subjects lmdb, lmdb is mapped",
    "ssd --subjects 0.1.0-ssd --no-fork, a release needs a JVM of its own",
    "memory --workloads remove, only the workloads",
    "server --subjects rocksdb --workloads miss, only the workloads",
    "server --subjects chronicle, chronicle has no adapter",
    "server --subjects rocksdb --cap-seconds 0, above 0",
    "server-writes --subjects whorl-pm, whorl-pm is mapped",
    "server-writes --budget-kib 255, at least 256",
    "tars --tools tape, no tool 'tape'",
    "random --random-mib 0, at least 1",
    "large --large-mib 0, at least 1",
    "trees --versions 6, 1 to 5"
  })
  void wrongUsageIsNamedBeforeAnythingRuns(String arguments, String message) {
    assertThat(bench(arguments)).isEqualTo(2);
    assertThat(printed.toString()).contains(message);
    assertThat(out).isEmptyDirectory();
  }
}
