package dev.whorl.bench.report;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Results;
import dev.whorl.bench.result.Role;
import dev.whorl.bench.result.Subject;
import dev.whorl.bench.result.Unit;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TargetSectionTest {
  private static final List<Subject> TOOLS =
      List.of(
          new Named("whorl", Role.OURS, ""),
          new Named("restic", Role.PEER, ""),
          new Named("borg", Role.PEER, ""));

  @TempDir Path out;
  private final Results results = new Results();

  private record Named(String name, Role role, String note) implements Subject {}

  private void add(String part, String workload, Unit unit, double... figures) throws IOException {
    Recorder recorder =
        new Recorder(results, part, out, null, new PrintWriter(Writer.nullWriter()));
    for (int i = 0; i < figures.length; i++) {
      recorder.add(workload, TOOLS.get(i), Map.of("inputs", part), unit, figures[i]);
    }
  }

  @Test
  void eachKindOfTargetIsJudgedAgainstItsOwnReference() throws IOException {
    add("tars", "first backup", Unit.SECONDS, 3, 6, 9);
    add("tars", "later backup", Unit.SECONDS, 2, 8, 6);
    add("tars", "repository", Unit.MEBIBYTES, 300, 1200, 1000);
    add("trees", "repository", Unit.MEBIBYTES, 360, 400, 500);
    add("trees", "restore", Unit.SECONDS, 1);
    add("large", "backup memory", Unit.MEBIBYTES, 250);
    add("large", "backup memory, a tenth", Unit.MEBIBYTES, 200);
    add("repository-scale", "prune", Unit.SECONDS, 33);
    add("repository-scale", "prune, a tenth", Unit.SECONDS, 3);

    assertThat(TargetSection.of(results.rows()).getFirst().sheets().getFirst().lines())
        .map(line -> String.join("|", line))
        .containsExactly(
            "tars: first backup, s|3|6|9|2× as fast|1.70|yes",
            "tars: later backup, s|2|8|6|3× as fast|3.5|no",
            "tars: repository, MiB|300|1,200|1,000|0.300 of the size|0.350|yes",
            "trees: repository, MiB|360|400|500|0.900 of the size|0.850|no",
            "large: backup memory, MiB|250|-|-|250 MiB|192|no",
            "large: backup memory, MiB|250|-|-|1.25× a tenth's|1|no",
            "repository-scale: prune, s|33|-|-|11× a tenth's|12|yes");
  }

  @Test
  void aPageGetsTheChartsThatItShowsAndKeepsThoseWithoutResults(@TempDir Path docs)
      throws IOException {
    add("tars", "first backup", Unit.SECONDS, 3, 6, 9);
    results.write(out.resolve("tars.json"));
    Path page = docs.resolve("page.md");
    Files.writeString(page, "![a](charts/targets-speed.png) ![b](charts/old.png)");
    Path old = Files.createDirectory(docs.resolve("charts")).resolve("old.png");
    Files.writeString(old, "old");
    List<String> messages = new ArrayList<>();

    Report.write(out, messages::add);
    Manual.redraw(page, out, messages::add);

    assertThat(docs.resolve("charts/targets-speed.png"))
        .hasSameBinaryContentAs(out.resolve("charts/targets-speed.png"));
    assertThat(docs.resolve("charts/tars.png")).doesNotExist();
    assertThat(old).hasContent("old");
    assertThat(messages).contains("No results for " + old);
  }
}
