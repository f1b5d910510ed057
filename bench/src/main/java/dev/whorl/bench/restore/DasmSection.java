package dev.whorl.bench.restore;

import dev.whorl.bench.report.Charts;
import dev.whorl.bench.report.Picture;
import dev.whorl.bench.report.Section;
import dev.whorl.bench.result.Row;
import dev.whorl.pipeline.read.ReadBudget;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToDoubleFunction;

/** The report's tables and chart for the part {@code dasm}. */
public final class DasmSection {
  private static final Set<String> VARYING = Set.of(DasmPart.BUDGET);
  private static final List<Method> DASMS = List.of(Method.PAPER, Method.WHORL);

  private DasmSection() {}

  public static List<Section> of(List<Row> rows) {
    return Section.grouped(rows, row -> Section.shared(row, VARYING)).values().stream()
        .map(DasmSection::section)
        .toList();
  }

  private static Section section(List<Row> rows) {
    List<Row> times = rows.stream().filter(row -> row.workload().equals(DasmPart.TIME)).toList();
    List<Row> large =
        times.stream()
            .filter(row -> Integer.parseInt(budget(row)) >= ReadBudget.DEFAULT_BYTES >> 20)
            .toList();
    Picture picture =
        new Picture(
            "dasm",
            "Restoring the last generation from a " + Section.label(rows) + " hard disk",
            List.of(
                Charts.lines("Seconds, by budget in MiB", times, Row::subject, DasmSection::budget),
                Charts.lines("The larger budgets", large, Row::subject, DasmSection::budget)),
            320);
    return Section.of(
        "Restore: DASM beside LRU and ASM",
        rows,
        VARYING,
        List.of(
            sheet("Seconds of the device", rows, DasmPart.TIME, List.of(Method.values())),
            savings(rows),
            sheet("Reads", rows, DasmPart.READS, List.of(Method.values())),
            sheet("Fragmentation rate", rows, DasmPart.RATE, DASMS)),
        List.of(picture));
  }

  private static Section.Sheet sheet(
      String title, List<Row> rows, String workload, List<Method> methods) {
    Map<String, ToDoubleFunction<List<Row>>> columns = new LinkedHashMap<>();
    for (Method method : methods) {
      columns.put(method.label(), same -> Section.median(same, workload, method.label()));
    }
    return byBudget(title, rows, columns);
  }

  private static Section.Sheet savings(List<Row> rows) {
    Map<String, ToDoubleFunction<List<Row>>> columns = new LinkedHashMap<>();
    for (Method dasm : DASMS) {
      for (Method baseline : List.of(Method.LRU, Method.ASM)) {
        columns.put(
            dasm.label() + " against " + baseline.label(),
            same -> 100 * (1 - seconds(same, dasm) / seconds(same, baseline)));
      }
    }
    return byBudget(
        "Time saved, in percent; the paper's best are 59 against LRU and 57 against ASM",
        rows,
        columns);
  }

  private static Section.Sheet byBudget(
      String title, List<Row> rows, Map<String, ToDoubleFunction<List<Row>>> columns) {
    return Section.Sheet.sweep(
        title, "budget, MiB", Section.grouped(rows, DasmSection::budget), columns);
  }

  private static double seconds(List<Row> rows, Method method) {
    return Section.median(rows, DasmPart.TIME, method.label());
  }

  private static String budget(Row row) {
    return row.parameters().getOrDefault(DasmPart.BUDGET, "0");
  }
}
