package dev.whorl.bench.result;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.stream.Collectors;

/**
 * Lays rows out as plain text: a block for each setting, with each workload's subjects together.
 */
public final class Table {
  private static final String LINE = "%-37s %-15s %10s %-8s %13s %11s   %s%n";

  private Table() {}

  public static String of(List<Row> rows) {
    StringBuilder text = new StringBuilder();
    List<Row> left = new ArrayList<>(rows);
    while (!left.isEmpty()) {
      List<Row> block = left.stream().filter(left.getFirst()::sharesSetting).toList();
      left.removeAll(block);
      appendBlock(text, block);
    }
    return text.toString();
  }

  private static void appendBlock(StringBuilder text, List<Row> block) {
    Row first = block.getFirst();
    text.append(
        String.format(
            "%n%s %s%n%s device; %s%n%n",
            first.part(), first.parameters(), first.device(), first.hardware()));
    text.append(
        String.format(
            LINE, "workload", "subject", "median", "", "vs best peer", "vs release", "runs"));
    for (String workload : block.stream().map(Row::workload).distinct().toList()) {
      block.stream()
          .filter(row -> row.workload().equals(workload))
          .map(row -> line(row, block))
          .forEach(text::append);
    }
    text.append("\nA ratio above 1 is better than the best peer, or than the release.\n");
    block.stream()
        .map(row -> row.subject() + ": " + row.note() + "\n")
        .distinct()
        .forEach(text::append);
  }

  private static String line(Row row, List<Row> block) {
    OptionalDouble releaseRatio = row.releaseRatio(block);
    Double ratio = row.ratio();
    return String.format(
        LINE,
        row.workload(),
        row.subject(),
        figure(row.median()),
        row.unit(),
        ratio == null ? "-" : figure(ratio) + "x",
        releaseRatio.isEmpty() ? "-" : figure(releaseRatio.getAsDouble()) + "x",
        row.runs().stream().map(Table::figure).collect(Collectors.joining(" "))
            + (row.capped() ? " (capped by time)" : ""));
  }

  private static String figure(double value) {
    return String.format(Locale.ROOT, "%.2f", value);
  }
}
