package dev.whorl.bench.result;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ResultsTest {
  private final Results results = new Results();

  private void add(String subject, Role role, Unit unit, String keys, double... figures) {
    for (double figure : figures) {
      results.add(
          new Row(
              "index",
              "hit",
              subject,
              role,
              "",
              Map.of("keys", keys),
              unit,
              List.of(figure),
              figure,
              null,
              false,
              Device.REAL,
              "here"));
    }
  }

  @Test
  void aRatioIsOfMediansAndAgainstTheBestPeerInTheSameSetting() {
    add("ours", Role.OURS, Unit.MILLION_OPS_PER_SECOND, "10", 100, 1, 6);
    add("slow", Role.PEER, Unit.MILLION_OPS_PER_SECOND, "10", 1);
    add("fast", Role.PEER, Unit.MILLION_OPS_PER_SECOND, "10", 3, 5);
    add("floor", Role.FLOOR, Unit.MILLION_OPS_PER_SECOND, "10", 8);
    add("fast", Role.PEER, Unit.MILLION_OPS_PER_SECOND, "1", 50);

    assertThat(results.rows()).extracting(Row::ratio).containsExactly(1.5, 0.25, 1.0, 2.0, 1.0);
  }

  @Test
  void theReleaseIsNoPeerAndIsComparedStoreByStore() {
    add("whorl-ssd", Role.OURS, Unit.SECONDS, "10", 2);
    add("whorl-pm", Role.OURS, Unit.SECONDS, "10", 2);
    add("0.1.0-hdd", Role.RELEASE, Unit.SECONDS, "10", 1);
    add("0.1.0-ssd", Role.RELEASE, Unit.SECONDS, "10", 3);
    add("peer", Role.PEER, Unit.SECONDS, "10", 8);
    List<Row> rows = results.rows();

    assertThat(rows.getFirst().releaseRatio(rows)).hasValue(1.5);
    assertThat(rows.get(1).releaseRatio(rows)).isEmpty();
    assertThat(Table.of(rows)).containsPattern("whorl-ssd +2.00 s +4.00x +1.50x");
  }

  @Test
  void lessTimeIsARatioAboveOne() {
    add("ours", Role.OURS, Unit.SECONDS, "10", 2);
    add("slow", Role.PEER, Unit.SECONDS, "10", 9);
    add("fast", Role.PEER, Unit.SECONDS, "10", 6);

    assertThat(results.rows().getFirst().ratio()).isEqualTo(3.0);
  }

  @Test
  void theFileKeepsItsSchema(@TempDir Path folder) throws IOException {
    add("ours", Role.OURS, Unit.SECONDS, "10", 2, 4);
    Path file = folder.resolve("index.json");
    results.write(file);

    ObjectMapper json = new ObjectMapper();
    assertThat(json.readTree(file.toFile()))
        .isEqualTo(
            json.readTree(
                """
        [{"part": "index", "workload": "hit", "subject": "ours", "role": "ours", "note": "",
          "parameters": {"keys": "10"}, "unit": "s", "runs": [2.0, 4.0], "median": 3.0,
          "ratio": null, "capped": false, "device": "real", "hardware": "here"}]
        """));
    assertThat(Results.read(file).rows()).isEqualTo(results.rows());
  }
}
