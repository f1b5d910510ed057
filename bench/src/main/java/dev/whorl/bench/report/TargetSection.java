package dev.whorl.bench.report;

import static dev.whorl.bench.report.Section.figure;

import dev.whorl.bench.report.Charts.Bar;
import dev.whorl.bench.report.Section.Sheet;
import dev.whorl.bench.report.Target.Kind;
import dev.whorl.bench.result.Role;
import dev.whorl.bench.result.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jfree.chart.JFreeChart;

/** The figures of whole commands that have a target: a line and a chart for each. */
final class TargetSection {
  /** Each part has its own, which its own section states. */
  private static final Set<String> VARYING = Set.of("inputs", "pageCache");

  private static final String TENTH = ", a tenth";

  /** The command as its launcher runs it. Our other subjects are only shown beside it. */
  private static final String JUDGED = "whorl";

  private TargetSection() {}

  /** A section for each machine and file system. */
  static List<Section> of(List<Row> all) {
    List<Row> rows =
        all.stream()
            .filter(row -> Target.ALL.stream().anyMatch(target -> target.part().equals(row.part())))
            .toList();
    return Section.grouped(
            rows,
            row -> List.<Object>of(Section.shared(row, VARYING), row.device(), row.hardware()))
        .values()
        .stream()
        .map(TargetSection::section)
        .filter(section -> !section.sheets().isEmpty())
        .toList();
  }

  private static Section section(List<Row> rows) {
    List<Outcome> outcomes =
        Target.ALL.stream()
            .flatMap(target -> outcomes(target, rows))
            .filter(outcome -> Double.isFinite(outcome.result()))
            .toList();
    List<String> subjects = rows.stream().map(Row::subject).distinct().toList();
    List<String> header = new ArrayList<>(List.of("Measure"));
    header.addAll(subjects);
    header.addAll(List.of("Result", "Target", "Met"));
    return Section.of(
        "whole commands against their targets",
        rows,
        VARYING,
        List.of(
            new Sheet(
                "Medians. Speeds and sizes are against the better peer.",
                header,
                outcomes.stream().map(outcome -> outcome.line(subjects)).toList())),
        List.of(
            picture("speed", "Seconds", Set.of(Kind.SPEED), outcomes, rows),
            picture("size", "MiB on disk", Set.of(Kind.SIZE), outcomes, rows),
            picture(
                "memory", "Peak resident MiB", Set.of(Kind.MEMORY, Kind.GROWTH), outcomes, rows),
            picture("scale", "Seconds or requests", Set.of(Kind.SCALE), outcomes, rows)));
  }

  /** One for each set of inputs on which our command was measured. */
  private static Stream<Outcome> outcomes(Target target, List<Row> rows) {
    List<Row> part = rows.stream().filter(row -> row.part().equals(target.part())).toList();
    return Section.grouped(part, Row::parameters).values().stream()
        .flatMap(
            same ->
                named(same, target.workload()).stream()
                    .filter(row -> row.subject().equals(JUDGED))
                    .map(ours -> new Outcome(target, ours, same)));
  }

  private static List<Row> named(List<Row> rows, String workload) {
    return rows.stream().filter(row -> row.workload().equals(workload)).toList();
  }

  private static Picture picture(
      String name, String what, Set<Kind> kinds, List<Outcome> outcomes, List<Row> rows) {
    return new Picture(
        "targets-" + name,
        what
            + "; a bar that ends by the dashed line meets the target ("
            + Section.label(rows)
            + " device)",
        outcomes.stream()
            .filter(outcome -> kinds.contains(outcome.target().kind()))
            .map(Outcome::chart)
            .toList(),
        120);
  }

  /** Our figure for a target, among the rows that were measured with it. */
  private record Outcome(Target target, Row ours, List<Row> rows) {
    /** What our figure is divided by; NaN if that was not measured. */
    private double reference() {
      return switch (target.kind()) {
        case SPEED, SIZE ->
            named(rows, target.workload()).stream()
                .filter(row -> row.role() == Role.PEER)
                .mapToDouble(Row::median)
                .min()
                .orElse(Double.NaN);
        case MEMORY -> 1;
        case GROWTH, SCALE -> Section.median(rows, target.workload() + TENTH, ours.subject());
      };
    }

    double result() {
      return target.kind() == Kind.SPEED
          ? reference() / ours.median()
          : ours.median() / reference();
    }

    /** The most that our figure may be. */
    private double limit() {
      return target.kind() == Kind.SPEED
          ? reference() / target.bound()
          : reference() * target.bound();
    }

    private String measure() {
      return target.part() + ": " + target.workload();
    }

    private String worded() {
      return figure(result())
          + switch (target.kind()) {
            case SPEED -> "× as fast";
            case SIZE -> " of the size";
            case MEMORY -> " MiB";
            case GROWTH, SCALE -> "× a tenth's";
          };
    }

    List<String> line(List<String> subjects) {
      List<String> line = new ArrayList<>(List.of(measure() + ", " + ours.unit()));
      subjects.forEach(name -> line.add(figure(Section.median(rows, target.workload(), name))));
      line.addAll(
          List.of(worded(), figure(target.bound()), ours.median() <= limit() ? "yes" : "no"));
      return line;
    }

    JFreeChart chart() {
      String title = measure() + "\n" + worded() + ", target " + figure(target.bound());
      JFreeChart chart =
          target.kind() == Kind.GROWTH || target.kind() == Kind.SCALE
              ? Charts.bars(
                  title,
                  List.of(
                      new Bar("full size", Role.OURS, ours.median()),
                      new Bar("a tenth", Role.OURS, reference())))
              : Charts.bars(title, named(rows, target.workload()), Row::subject);
      return Charts.withTarget(chart, limit());
    }
  }
}
