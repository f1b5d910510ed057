package dev.whorl.bench.chunking;

import static dev.whorl.bench.report.Section.figure;
import static dev.whorl.bench.report.Section.median;

import dev.whorl.bench.report.Charts;
import dev.whorl.bench.report.Picture;
import dev.whorl.bench.report.Section;
import dev.whorl.bench.result.Role;
import dev.whorl.bench.result.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import org.jfree.chart.JFreeChart;

/** The report on {@link HintsPart}. */
public final class HintsSection {
  private static final String OFF = "off";
  private static final Map<String, Double> TARGETS = Map.of("Gear", 10.0, "Rabin", 33.0);

  private HintsSection() {}

  public static List<Section> of(List<Row> rows) {
    List<List<String>> lines = new ArrayList<>();
    List<JFreeChart> speeds = new ArrayList<>();
    List<JFreeChart> ratios = new ArrayList<>();
    Section.grouped(rows, row -> row.parameters().getOrDefault(HintsPart.CHUNKER, ""))
        .forEach(
            (chunker, own) -> {
              List<String> tests = own.stream().map(Row::subject).distinct().toList();
              tests.forEach(test -> lines.add(line(chunker, test, own)));
              JFreeChart speed =
                  bars(
                      chunker + ": times as fast, most alike pair",
                      tests,
                      test -> speedUp(own, HintsPart.ALIKE, test));
              speeds.add(Charts.withTarget(speed, TARGETS.getOrDefault(chunker, Double.NaN)));
              ratios.add(
                  bars(
                      chunker + ": deduplication ratio",
                      tests,
                      test -> median(own, HintsPart.RATIO, test)));
            });
    List<String> header =
        List.of(
            "Chunker",
            "Test",
            "A later version, ms",
            "Times as fast",
            "Most alike pair",
            "Bytes skipped, %",
            "Deduplication ratio",
            "Against no hints, %",
            "Index reads");
    speeds.addAll(ratios);
    return List.of(
        Section.of(
            "chunking with hints",
            rows,
            Set.of(HintsPart.CHUNKER),
            List.of(new Section.Sheet("Medians, on one thread.", header, lines)),
            List.of(
                new Picture(
                    "hints", "Chunking alone; the dashed line is the target", speeds, 150))));
  }

  private static JFreeChart bars(String title, List<String> tests, ToDoubleFunction<String> value) {
    return Charts.bars(
        title,
        tests.stream()
            .map(
                test ->
                    new Charts.Bar(
                        test, test.equals(OFF) ? Role.PEER : Role.OURS, value.applyAsDouble(test)))
            .toList());
  }

  private static double speedUp(List<Row> rows, String workload, String test) {
    return median(rows, workload, OFF) / median(rows, workload, test);
  }

  private static List<String> line(String chunker, String test, List<Row> rows) {
    double ratio = median(rows, HintsPart.RATIO, test);
    return List.of(
        chunker,
        test,
        figure(1000 * median(rows, HintsPart.LATER, test)),
        figure(speedUp(rows, HintsPart.LATER, test)),
        figure(speedUp(rows, HintsPart.ALIKE, test)),
        figure(median(rows, HintsPart.SKIPPED, test)),
        figure(ratio),
        figure(100 * (ratio / median(rows, HintsPart.RATIO, OFF) - 1)),
        figure(median(rows, HintsPart.READS, test)));
  }
}
