package dev.whorl.bench.cache;

import dev.whorl.bench.report.Charts;
import dev.whorl.bench.report.Picture;
import dev.whorl.bench.report.Section;
import dev.whorl.bench.result.Row;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import org.jfree.chart.JFreeChart;

/** The report's tables and charts for the part {@code cache}. */
public final class CacheSection {
  private static final Set<String> VARYING = Set.of(CachePart.SIZE);

  private CacheSection() {}

  public static List<Section> of(List<Row> rows) {
    return Section.grouped(rows, row -> Section.shared(row, VARYING)).values().stream()
        .map(CacheSection::section)
        .toList();
  }

  private static Section section(List<Row> rows) {
    String duplicates = rows.getFirst().parameters().getOrDefault(CachePart.DUPLICATES, "0");
    List<Section.Sheet> sheets = new ArrayList<>();
    List<JFreeChart> panels = new ArrayList<>();
    Section.grouped(rows, Row::workload)
        .forEach(
            (workload, same) -> {
              String title = workload + ", " + same.getFirst().unit();
              sheets.add(sheet(title, workload, same));
              if (!workload.equals(CachePart.METADATA)) {
                panels.add(Charts.lines(title, same, Row::subject, CacheSection::size));
              }
            });
    String heading =
        "Clones with %s%% duplicates before a %s disk, by the cache's share of the working set"
            .formatted(duplicates, Section.label(rows));
    Picture picture =
        new Picture(duplicates.equals("0") ? "cache-unique" : "cache", heading, panels, 260);
    return Section.of(
        "Flash cache, " + duplicates + "% duplicates", rows, VARYING, sheets, List.of(picture));
  }

  private static Section.Sheet sheet(String title, String workload, List<Row> rows) {
    Map<String, ToDoubleFunction<List<Row>>> columns = new LinkedHashMap<>();
    for (Row row : rows) {
      columns.put(row.subject(), same -> Section.median(same, workload, row.subject()));
    }
    return Section.Sheet.sweep(
        title, "cache, %", Section.grouped(rows, CacheSection::size), columns);
  }

  private static String size(Row row) {
    return row.parameters().getOrDefault(CachePart.SIZE, "0");
  }
}
