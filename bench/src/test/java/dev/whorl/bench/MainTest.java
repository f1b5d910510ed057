package dev.whorl.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.bench.adapter.IndexSubject;
import dev.whorl.bench.result.Results;
import dev.whorl.bench.result.Row;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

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

  private List<Row> rows() throws IOException {
    return Results.read(out.resolve("index.json")).rows();
  }

  /** The workloads check each answer themselves, and fail the run on a wrong one. */
  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void everyWorkloadGetsRightAnswersFromEverySubject(int threads) throws IOException {
    int status =
        bench("index --runs 1 --keys 3001 --iteration-millis 5 --no-fork --threads " + threads);

    assertThat(status).as(printed.toString()).isZero();
    for (IndexSubject subject : IndexSubject.all()) {
      assertThat(rows())
          .filteredOn(row -> row.subject().equals(subject.name()))
          .extracting(Row::workload)
          .containsExactly("insert", "hit", "miss", "batch", "repeat", "disk");
      assertThat(printed.toString()).contains(subject.name() + ": " + subject.note());
    }
    assertThat(scratch).isEmptyDirectory();
  }

  @Test
  void forkedRunsAddUpAcrossCommands() throws IOException {
    String once =
        "index --runs 1 --keys 100 --iteration-millis 5 --subjects floor --workloads hit --append";

    assertThat(List.of(bench(once), bench(once))).as(printed.toString()).containsOnly(0);
    assertThat(rows()).hasSize(3).allSatisfy(row -> assertThat(row.runs()).hasSize(2));
  }

  @ParameterizedTest
  @CsvSource({
    "indx, no part 'indx'",
    "index --subjects redis, no subject 'redis'",
    "index --workloads scan, no workload 'scan'",
    "index --keys 0, at least 1",
    "index --runs 0, at least 1",
    "index --direct --subjects lmdb, lmdb is mapped",
    "tars --tools tape, no tool 'tape'",
    "trees --versions 6, 1 to 5"
  })
  void wrongUsageIsNamedBeforeAnythingRuns(String arguments, String message) {
    assertThat(bench(arguments)).isEqualTo(2);
    assertThat(printed.toString()).contains(message);
    assertThat(out).isEmptyDirectory();
  }
}
