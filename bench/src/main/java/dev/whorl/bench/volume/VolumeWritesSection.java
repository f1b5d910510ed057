package dev.whorl.bench.volume;

import dev.whorl.bench.report.Charts;
import dev.whorl.bench.report.Picture;
import dev.whorl.bench.report.Section;
import dev.whorl.bench.result.Row;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToDoubleFunction;

/** The report's tables and charts for the part {@code volume-writes}. */
public final class VolumeWritesSection {
  private VolumeWritesSection() {}

  public static List<Section> of(List<Row> rows) {
    return Section.grouped(rows, Row::parameters).values().stream()
        .map(VolumeWritesSection::section)
        .toList();
  }

  private static Section section(List<Row> rows) {
    String persistence =
        rows.getFirst().parameters().getOrDefault(VolumeWritesPart.PERSISTENCE, "");
    Map<String, ToDoubleFunction<List<Row>>> columns = new LinkedHashMap<>();
    for (Row row : rows) {
      columns.put(
          row.subject(),
          same -> 100 - Section.median(same, same.getFirst().workload(), row.subject()));
    }
    Map<String, List<Row>> workloads = Section.grouped(rows, Row::workload);
    Picture picture =
        new Picture(
            "volume-" + persistence,
            "Device writes in percent of those without deduplication, under "
                + persistence
                + " persistence",
            workloads.entrySet().stream()
                .map(each -> Charts.bars(each.getKey(), each.getValue(), Row::subject))
                .toList(),
            150);
    return Section.of(
        "Volume, " + persistence + " persistence",
        rows,
        Set.of(),
        List.of(
            Section.Sheet.sweep("Device writes saved, in percent", "workload", workloads, columns)),
        List.of(picture));
  }
}
