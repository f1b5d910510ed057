package dev.whorl.bench.result;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/**
 * Lays rows out as plain text: a block for each setting, with each workload's subjects together.
 */
public final class Table {
  private static final String LINE = "%-20s %-15s %10s %-8s %13s   %s%n";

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
    text.append(String.format(LINE, "workload", "subject", "median", "", "vs best peer", "runs"));
    for (String workload : block.stream().map(Row::workload).distinct().toList()) {
      block.stream()
          .filter(row -> row.workload().equals(workload))
          .map(Table::line)
          .forEach(text::append);
    }
    text.append("\nA ratio above 1 is better than the best peer.\n");
    block.stream()
        .map(row -> row.subject() + ": " + row.note() + "\n")
        .distinct()
        .forEach(text::append);
  }

  private static String line(Row row) {
    Double ratio = row.ratio();
    return String.format(
        LINE,
        row.workload(),
        row.subject(),
        figure(row.median()),
        row.unit(),
        ratio == null ? "-" : figure(ratio) + "x",
        row.runs().stream().map(Table::figure).collect(Collectors.joining(" ")));
  }

  private static String figure(double value) {
    return String.format(Locale.ROOT, "%.2f", value);
  }
}
