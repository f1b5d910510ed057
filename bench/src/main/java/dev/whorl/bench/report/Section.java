package dev.whorl.bench.report;

import dev.whorl.bench.result.Row;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/**
 * Figures that were measured under the same conditions.
 *
 * @param conditions the device label, parameters and hardware
 * @param notes what a reader must know of each subject
 */
public record Section(
    String title,
    String conditions,
    List<Sheet> sheets,
    List<Picture> pictures,
    List<String> notes) {
  /** A table of plain text. */
  public record Sheet(String title, List<String> header, List<List<String>> lines) {
    /** A line for each step of a sweep, with figures made of its rows. */
    public static Sheet sweep(
        String title,
        String stepName,
        Map<String, List<Row>> steps,
        Map<String, ToDoubleFunction<List<Row>>> columns) {
      List<String> header = new ArrayList<>(List.of(stepName));
      header.addAll(columns.keySet());
      List<List<String>> lines = new ArrayList<>();
      steps.forEach(
          (step, rows) -> {
            List<String> line = new ArrayList<>(List.of(step));
            columns.values().forEach(cell -> line.add(figure(cell.applyAsDouble(rows))));
            lines.add(line);
          });
      return new Sheet(title, header, lines);
    }
  }

  /** A section about rows that share all parameters but the {@code varying} ones. */
  public static Section of(
      String title,
      List<Row> rows,
      Set<String> varying,
      List<Sheet> sheets,
      List<Picture> pictures) {
    String parameters =
        shared(rows.getFirst(), varying).entrySet().stream()
            .map(parameter -> parameter.getKey() + " " + parameter.getValue())
            .collect(Collectors.joining(", "));
    return new Section(
        title,
        "Device: "
            + label(rows)
            + (parameters.isEmpty() ? "" : "; " + parameters)
            + ". "
            + rows.getFirst().hardware()
            + ".",
        sheets.stream().filter(sheet -> !sheet.lines().isEmpty()).toList(),
        pictures.stream().filter(picture -> !picture.panels().isEmpty()).toList(),
        rows.stream().map(row -> row.subject() + ": " + row.note()).distinct().toList());
  }

  /** Real, emulated or modelled. */
  public static String label(List<Row> rows) {
    return rows.stream()
        .map(row -> row.device().toString())
        .distinct()
        .collect(Collectors.joining(" and "));
  }

  public static Map<String, String> shared(Row row, Set<String> varying) {
    Map<String, String> shared = new TreeMap<>(row.parameters());
    shared.keySet().removeAll(varying);
    return shared;
  }

  /** Groups rows, in order of first appearance. */
  public static <K> Map<K, List<Row>> grouped(List<Row> rows, Function<Row, K> key) {
    return rows.stream()
        .collect(Collectors.groupingBy(key, LinkedHashMap::new, Collectors.toList()));
  }

  /** A median, or NaN if it was not measured. */
  public static double median(List<Row> rows, String workload, String subject) {
    return rows.stream()
        .filter(row -> row.workload().equals(workload) && row.subject().equals(subject))
        .mapToDouble(Row::median)
        .findFirst()
        .orElse(Double.NaN);
  }

  /** Three significant digits, or all of the whole ones. */
  public static String figure(double value) {
    if (!Double.isFinite(value)) {
      return Double.isNaN(value) ? "-" : "infinite";
    }
    if (Math.abs(value) >= 99.95 || value == Math.rint(value)) {
      return String.format(Locale.ROOT, "%,.0f", value);
    }
    return new BigDecimal(value).round(new MathContext(3)).toPlainString();
  }
}
