package dev.whorl.bench.report;

import static dev.whorl.bench.report.Section.figure;
import static dev.whorl.bench.report.Section.median;

import dev.whorl.bench.report.Section.Sheet;
import dev.whorl.bench.result.Device;
import dev.whorl.bench.result.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jfree.chart.JFreeChart;

/** Sections for the paper's experiments: one for each stream, with the devices side by side. */
final class PaperSections {
  private static final Set<String> VARYING = Set.of("model", "latencyMicros");
  private static final List<String> LOOKUPS = List.of("eager", "lazy", "auto");

  private final List<Row> rows;
  private final Map<String, List<Row>> devices;
  private final String stream;

  private PaperSections(List<Row> rows) {
    this.rows = rows;
    devices = Section.grouped(rows, PaperSections::device);
    stream = String.valueOf(rows.getFirst().parameters().get("stream"));
  }

  static List<Section> paper(List<Row> rows) {
    return byStream(rows).map(same -> new PaperSections(same).section()).toList();
  }

  static List<Section> slowDisk(List<Row> rows) {
    return byStream(rows).map(PaperSections::checkOfTheModel).toList();
  }

  private static Stream<List<Row>> byStream(List<Row> rows) {
    return Section.grouped(
        rows, row -> List.<Object>of(Section.shared(row, VARYING), row.hardware()))
        .values()
        .stream();
  }

  private Section section() {
    return Section.of(
        "paper, "
            + stream
            + " stream of "
            + rows.getFirst().parameters().get("fingerprints")
            + " fingerprints",
        rows,
        VARYING,
        List.of(
            totals(),
            reads(),
            equation(),
            steps("stage ", "Stage"),
            steps("ring ", "Ring"),
            steps("threshold ", "Threshold")),
        List.of(
            picture(
                "total",
                "Seconds for the whole stream",
                110,
                (title, some) -> Charts.bars(title, some, Row::subject)),
            picture(
                "stage",
                "Seconds in each stage",
                170,
                (title, some) -> Charts.stacked(title, some, PaperSections::step)),
            picture(
                "ring",
                "Seconds of lazy lookup by ring size",
                180,
                (title, some) -> Charts.line(title, some, PaperSections::step)),
            picture(
                "threshold",
                "Seconds of lazy lookup by bucket threshold",
                180,
                (title, some) -> Charts.line(title, some, PaperSections::step))));
  }

  private Sheet totals() {
    return byDevice(
        "Seconds for the whole stream",
        List.of("Device", "eager", "lazy", "auto", "lazy ÷ eager", "auto ÷ the better"),
        device -> {
          double eager = median(device, "total", "eager");
          double lazy = median(device, "total", "lazy");
          double auto = median(device, "total", "auto");
          return Stream.of(eager, lazy, auto, lazy / eager, auto / Math.min(eager, lazy))
              .map(Section::figure);
        });
  }

  private Sheet reads() {
    return byDevice(
        "Device reads, with those of merges; in brackets, the lookups that avoid the device",
        List.of("Device", "eager", "lazy", "auto"),
        device ->
            LOOKUPS.stream()
                .map(
                    lookup ->
                        figure(median(device, "device reads", lookup))
                            + " ("
                            + figure(median(device, "avoid the device", lookup))
                            + "%)"));
  }

  private Sheet equation() {
    return byDevice(
        "Equation 8: lazy should win where the device's side is the greater",
        List.of("Device", "Device's side", "Workload's side", "Forecast", "Measured winner"),
        device -> {
          double left = median(device, "equation 8", "device side");
          double right = median(device, "equation 8", "workload side");
          boolean lazyWon = median(device, "total", "lazy") < median(device, "total", "eager");
          return Stream.of(
              figure(left),
              figure(right),
              left > right ? "lazy" : "eager",
              lazyWon ? "lazy" : "eager");
        });
  }

  /** A line for each device whose totals were measured. */
  private Sheet byDevice(
      String title, List<String> header, Function<List<Row>, Stream<String>> cells) {
    return new Sheet(
        title,
        header,
        devices.entrySet().stream()
            .filter(device -> !starting(device.getValue(), "total").isEmpty())
            .map(
                device ->
                    Stream.concat(Stream.of(device.getKey()), cells.apply(device.getValue()))
                        .toList())
            .toList());
  }

  /** A column for each stage, or each step of a sweep. */
  private Sheet steps(String prefix, String title) {
    List<String> workloads = starting(rows, prefix).stream().map(Row::workload).distinct().toList();
    List<List<String>> lines = new ArrayList<>();
    devices.forEach(
        (name, device) -> {
          for (String lookup : Section.grouped(starting(device, prefix), Row::subject).keySet()) {
            lines.add(
                Stream.concat(
                        Stream.of(name + ", " + lookup),
                        workloads.stream()
                            .map(workload -> figure(median(device, workload, lookup))))
                    .toList());
          }
        });
    return new Sheet(
        "Seconds by " + prefix.strip(),
        Stream.concat(
                Stream.of(title),
                workloads.stream().map(workload -> workload.substring(prefix.length())))
            .toList(),
        lines);
  }

  private Picture picture(
      String prefix, String heading, int height, BiFunction<String, List<Row>, JFreeChart> chart) {
    return new Picture(
        "paper-" + stream + "-" + prefix,
        heading + ", " + stream + " (" + Section.label(rows) + " devices)",
        Section.grouped(starting(rows, prefix), PaperSections::device).entrySet().stream()
            .map(device -> chart.apply(device.getKey(), device.getValue()))
            .toList(),
        height);
  }

  private static Section checkOfTheModel(List<Row> rows) {
    List<Row> measured = rows.stream().filter(row -> row.device() != Device.MODELLED).toList();
    List<Row> modelled = rows.stream().filter(row -> row.device() == Device.MODELLED).toList();
    List<List<String>> lines = new ArrayList<>();
    for (String lookup : List.of("eager", "lazy")) {
      double seconds = median(measured, "total", lookup);
      double forecast = median(modelled, "total", lookup);
      lines.add(
          List.of(
              lookup,
              figure(median(measured, "lookup reads", lookup)),
              figure(seconds),
              figure(seconds / median(measured, "total", "eager")),
              figure(forecast),
              figure(forecast / seconds)));
    }
    Sheet sheet =
        new Sheet(
            "The hdd store on a disk that takes "
                + figure(median(measured, "4 KiB read", "disk"))
                + " µs to read 4 KiB",
            List.of(
                "Lookup", "Reads", "Emulated, s", "÷ eager", "Modelled, s", "Modelled ÷ emulated"),
            lines);
    JFreeChart chart =
        Charts.bars(
            "Seconds for the whole stream",
            starting(rows, "total"),
            row -> row.subject() + ", " + row.device());
    return Section.of(
        "slow-disk",
        rows,
        VARYING,
        List.of(sheet),
        List.of(
            new Picture("slow-disk", "The emulated slow disk and its model", List.of(chart), 130)));
  }

  private static List<Row> starting(List<Row> rows, String prefix) {
    return rows.stream().filter(row -> row.workload().startsWith(prefix)).toList();
  }

  private static String device(Row row) {
    return row.parameters().get("model") + ", " + row.parameters().get("latencyMicros") + " µs";
  }

  private static String step(Row row) {
    return row.workload().substring(row.workload().indexOf(' ') + 1);
  }
}
