package dev.whorl.bench.report;

import dev.whorl.bench.report.Section.Sheet;
import dev.whorl.bench.result.Role;
import dev.whorl.bench.result.Row;
import dev.whorl.bench.result.Unit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Sections for any part that sets subjects side by side: a line and a chart for each workload. */
final class Comparisons {
  /** Parameters that belong to single workloads. */
  private static final Set<String> VARYING =
      Set.of("threads", "streamLength", "rounds", "fromKeys");

  /** With one thread, these make the main picture. */
  private static final Set<Unit> MAIN =
      Set.of(
          Unit.MILLION_OPS_PER_SECOND,
          Unit.THOUSAND_OPS_PER_SECOND,
          Unit.MEBIBYTES_PER_SECOND,
          Unit.SECONDS,
          Unit.MEBIBYTES,
          Unit.BYTES_PER_KEY);

  private Comparisons() {}

  static List<Section> of(List<Row> rows) {
    return Section.grouped(
            rows,
            row -> List.<Object>of(Section.shared(row, VARYING), row.device(), row.hardware()))
        .values()
        .stream()
        .map(Comparisons::section)
        .toList();
  }

  private static Section section(List<Row> rows) {
    String part = rows.getFirst().part();
    String keys = rows.getFirst().parameters().get("keys");
    String title = keys == null ? part : part + ", " + keys + " keys";
    String name = keys == null ? part : part + "-" + keys;
    List<Row> main = rows.stream().filter(Comparisons::isMain).toList();
    List<Row> others = rows.stream().filter(row -> !isMain(row)).toList();
    return Section.of(
        title,
        rows,
        VARYING,
        List.of(sheet(rows)),
        List.of(picture(name, title, main), picture(name + "-more", title, others)));
  }

  private static boolean isMain(Row row) {
    return MAIN.contains(row.unit())
        && !row.workload().matches(".* (time|CPU)(, a tenth)?")
        && row.parameters().getOrDefault("threads", "1").equals("1");
  }

  private static Sheet sheet(List<Row> rows) {
    List<String> subjects = rows.stream().map(Row::subject).distinct().toList();
    List<List<String>> lines = new ArrayList<>();
    Section.grouped(rows, Comparisons::measure)
        .forEach(
            (measure, rivals) -> {
              List<String> line = new ArrayList<>(List.of(measure));
              for (String subject : subjects) {
                line.add(
                    rivals.stream()
                        .filter(row -> row.subject().equals(subject))
                        .map(row -> cell(row, rivals))
                        .findFirst()
                        .orElse("-"));
              }
              lines.add(line);
            });
    return new Sheet(
        "Medians. In brackets, how many times as good as the best peer"
            + (rows.stream().anyMatch(row -> row.role() == Role.RELEASE)
                ? ", and as the release."
                : "."),
        Stream.concat(Stream.of("Workload"), subjects.stream()).toList(),
        lines);
  }

  private static String cell(Row row, List<Row> rivals) {
    List<String> remarks = new ArrayList<>();
    Double ratio = row.ratio();
    if (row.role() == Role.OURS && ratio != null) {
      remarks.add(Section.figure(ratio) + "×");
    }
    row.releaseRatio(rivals).ifPresent(gain -> remarks.add(Section.figure(gain) + "× release"));
    if (row.capped()) {
      remarks.add("capped by time");
    }
    return Section.figure(row.median())
        + (remarks.isEmpty() ? "" : " (" + String.join("; ", remarks) + ")");
  }

  private static String measure(Row row) {
    Map<String, String> parameters = row.parameters();
    String threads = parameters.getOrDefault("threads", "1");
    return row.workload()
        + (parameters.containsKey("streamLength") ? " of " + parameters.get("streamLength") : "")
        + (parameters.containsKey("rounds") ? ", " + parameters.get("rounds") + " rounds" : "")
        + (parameters.containsKey("fromKeys") ? " from " + parameters.get("fromKeys") : "")
        + (threads.equals("1") ? "" : ", " + threads + " threads")
        + ", "
        + row.unit();
  }

  private static String label(Row row) {
    return row.subject() + (row.capped() ? " (capped)" : "");
  }

  private static Picture picture(String name, String title, List<Row> rows) {
    return new Picture(
        name,
        title + " (" + Section.label(rows) + " device)",
        Section.grouped(rows, Comparisons::measure).entrySet().stream()
            .map(measure -> Charts.bars(measure.getKey(), measure.getValue(), Comparisons::label))
            .toList(),
        50 + 18 * (int) rows.stream().map(Row::subject).distinct().count());
  }
}
