package dev.whorl.bench.backup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Results;
import dev.whorl.bench.result.Row;
import dev.whorl.bench.run.Programs;
import dev.whorl.bench.run.Scratch;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SeriesTest {
  @TempDir Path inputs;
  @TempDir Path scratch;
  private final Results results = new Results();

  @BeforeAll
  static void needsGnuTime() {
    assumeInstalled("time");
  }

  private static void assumeInstalled(String program) {
    assumeTrue(
        Stream.of(System.getenv("PATH").split(":"))
            .anyMatch(folder -> Files.isExecutable(Path.of(folder, program))),
        program + " is not installed");
  }

  @BeforeEach
  void writeTwoVersionsOfAFileAndOfAFolder() throws IOException {
    for (String version : List.of("1", "2")) {
      Files.writeString(inputs.resolve("file" + version), version.repeat(50_000));
      Path folder = Files.createDirectory(inputs.resolve("folder" + version));
      Files.writeString(folder.resolve("a"), version);
      Files.createSymbolicLink(folder.resolve("dangling"), Path.of("nowhere"));
    }
  }

  private Recorder recorder() throws IOException {
    return new Recorder(results, "part", scratch, null, new PrintWriter(Writer.nullWriter()));
  }

  private void measure(Tool tool, String kind) throws IOException {
    new Series(inputs, List.of(kind + "1", kind + "2"), true).measure(tool, scratch, recorder());
  }

  /** Not the launcher, which would start a build inside this one. */
  private static Tool whorl() {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    String classPath = System.getProperty("java.class.path");
    return new WhorlTool(List.of(java, "-cp", classPath, "dev.whorl.cli.Main"));
  }

  @Test
  void eachLookupSavesItsFragmentsAgainstAnIndexOfFiftyTimesTheBudget() throws IOException {
    LazyBackupPart part = new LazyBackupPart();
    part.budgetKibibytes = 256;
    part.fragments = 32;
    part.measure(whorl(), 0, scratch, scratch.resolve("index"), recorder());
    assertThat(results.rows())
        .filteredOn(row -> row.workload().equals("added"))
        .hasSize(3)
        .allSatisfy(row -> assertThat(row.median()).as("of 4 MiB").isBetween(0.1, 2.0));
    assertThat(results.rows())
        .filteredOn(row -> row.workload().equals("times the budget"))
        .allSatisfy(row -> assertThat(row.median()).isBetween(45.0, 75.0));
    assertThat(results.rows())
        .filteredOn(row -> row.workload().equals("time over eager's"))
        .extracting(Row::subject)
        .containsExactly("lazy", "auto");
  }

  private void assertEveryStepWasRecorded() throws IOException {
    assertThat(results.rows())
        .extracting(Row::workload)
        .containsExactly(
            "first backup",
            "first backup CPU",
            "later backup",
            "later backup CPU",
            "unchanged backup",
            "unchanged backup CPU",
            "restore",
            "restore CPU",
            "repository",
            "backup memory",
            "restore memory");
    try (Stream<Path> left = Files.walk(scratch)) {
      assertThat(left.filter(Files::isRegularFile).toList())
          .singleElement()
          .satisfies(restored -> assertThat(restored).isEmptyFile());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"file", "folder"})
  void whorlGivesTheLastVersionBack(String kind) throws IOException {
    measure(whorl(), kind);
    assertEveryStepWasRecorded();
  }

  @ParameterizedTest
  @ValueSource(strings = {"file", "folder"})
  void resticGivesTheLastVersionBack(String kind) throws IOException {
    assumeInstalled("restic");
    measure(ResticTool.at("restic"), kind);
    assertEveryStepWasRecorded();
  }

  @Test
  void borgGivesTheLastVersionBack() throws IOException {
    assumeInstalled("borg");
    measure(BorgTool.installed(), "folder");
    assertEveryStepWasRecorded();
  }

  @Test
  void theLargeFileCompressesButDoesNotDeduplicateAway() throws IOException {
    LargePart part = new LargePart(() -> List.of(whorl()), () -> 20);
    part.prepare();
    part.run(0, scratch, recorder());

    assertThat(results.rows())
        .extracting(Row::workload)
        .contains("backup memory", "backup memory, a tenth")
        .contains("restore memory", "restore memory, a tenth");
    assertThat(results.rows())
        .filteredOn(row -> row.workload().equals("repository"))
        .singleElement()
        .satisfies(row -> assertThat(row.median()).isBetween(5.0, 10.0));
    assertThat(scratch).isEmptyDirectory();
  }

  @Test
  void aRepositoryOfTinyChunksIsSoundAndLosesAThirdToThePrune() throws IOException {
    TinyChunkRepository original = TinyChunkRepository.in(inputs.resolve("built"), 5);
    Path containers = Tool.repository(scratch).resolve("containers");
    original.copyTo(Tool.repository(scratch));
    long before = Scratch.diskBytes(containers);

    new ScaleTrial(whorl(), scratch, null, recorder(), Map.of(), "")
        .measure(original.snapshots(), 1);

    Programs.run(whorl().command(scratch, "check", "--read-data"));
    long backedUp = 3 << 20;
    assertThat(Scratch.diskBytes(containers) - backedUp).isLessThan(before * 8 / 10);
    assertThat(results.rows())
        .extracting(Row::workload)
        .contains("small backup", "restore one file CPU", "prune memory");
  }

  @ParameterizedTest
  @CsvSource({"file, cmp", "folder, diff"})
  void aToolThatRestoresTheWrongVersionGetsNoFigures(String kind, String checker) {
    String script =
        """
        case $1 in
          init) mkdir "$WHORL_REPOSITORY" ;;
          backup) test -e "$WHORL_REPOSITORY/kept" || cp -a "$2" "$WHORL_REPOSITORY/kept" ;;
          restore) mkdir "$4" && cp -a "$WHORL_REPOSITORY/kept" "$4/${0}2" ;;
        esac
        """;
    Tool stale = new WhorlTool(List.of("sh", "-c", script, kind));

    assertThatThrownBy(() -> measure(stale, kind))
        .hasMessageStartingWith(checker)
        .hasMessageContaining("differ");
    assertThat(results.rows()).isEmpty();
  }
}
