package dev.whorl.cli.index;

import dev.whorl.cli.print.Json;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.index.Calibration;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Prints what was measured of devices. */
final class DeviceFigures {
  private record Row(String label, Function<Calibration, String> cell) {}

  private static final List<Row> MEASURED =
      List.of(
          new Row("Medium", Calibration::medium),
          new Row("Read latency", found -> micros(found.readLatencyMicros())),
          new Row("  99th percentile", found -> micros(found.readLatencyP99Micros())),
          new Row("Reads in flight", found -> Words.number(found.readsInFlight())),
          new Row(
              "  speed-up", found -> rounded(found.parallelSpeedup()).toPlainString() + " times"),
          new Row(
              "Sequential reads",
              found -> Words.size(Math.round(found.sequentialBytesPerSecond())) + "/s"),
          new Row("Sync", found -> micros(found.syncMicros())),
          new Row("DRAM latency", found -> micros(found.dramLatencyMicros())));

  private DeviceFigures() {}

  /** Prints one device, with the settings for an index that lies on it alone. */
  static void print(Output output, Calibration found) {
    MEASURED.forEach(row -> output.figure(row.label(), row.cell().apply(found)));
    output.figure("Store", Words.name(found.store()));
    output.figure("Lookup", Words.name(found.lookup()));
    output.figure("Ring size", Words.number(found.ringSize()));
    output.figure("Bucket threshold", Words.number(found.bucketThreshold()));
    put(output.json(), found);
  }

  /** Prints a column for each device, or an array of them. */
  static void printSideBySide(Output output, List<Calibration> all) {
    List<Row> rows = new ArrayList<>(MEASURED);
    rows.addFirst(new Row("", found -> found.directory().toString()));
    rows.add(new Row("Free space", DeviceFigures::freeSpace));
    rows.add(new Row("Store, on its own", found -> Words.name(found.store())));
    for (Row row : rows) {
      StringBuilder cells = new StringBuilder();
      for (Calibration found : all) {
        int width = rows.stream().mapToInt(any -> any.cell().apply(found).length()).max().orElse(0);
        String cell = row.cell().apply(found);
        cells.append(cell).repeat(' ', width + 3 - cell.length());
      }
      output.figure(row.label(), cells.toString().stripTrailing());
    }

    Json json = output.json().array("devices");
    for (Calibration found : all) {
      json.object().put("directory", found.directory().toString());
      found.freeBytes().ifPresent(bytes -> json.put("freeBytes", bytes));
      put(json, found);
      json.put("explanation", found.explanation()).end();
    }
    json.end();
  }

  private static void put(Json json, Calibration found) {
    json.put("medium", found.medium())
        .put("readLatencyMicros", rounded(found.readLatencyMicros()))
        .put("readLatencyP99Micros", rounded(found.readLatencyP99Micros()))
        .put("readsInFlight", found.readsInFlight())
        .put("parallelSpeedup", rounded(found.parallelSpeedup()))
        .put("sequentialBytesPerSecond", Math.round(found.sequentialBytesPerSecond()))
        .put("syncMicros", rounded(found.syncMicros()))
        .put("dramLatencyMicros", rounded(found.dramLatencyMicros()))
        .put("store", Words.name(found.store()))
        .put("lookup", Words.name(found.lookup()))
        .put("ringSize", found.ringSize())
        .put("bucketThreshold", found.bucketThreshold())
        .put("latencyRatio", rounded(found.latencyRatio()));
    if (Double.isFinite(found.breakEvenRatio())) {
      json.put("breakEvenRatio", rounded(found.breakEvenRatio()));
    }
  }

  static String freeSpace(Calibration found) {
    return found.freeBytes().isPresent() ? Words.size(found.freeBytes().getAsLong()) : "unknown";
  }

  private static String micros(double value) {
    return rounded(value).toPlainString() + " us";
  }

  /** No measurement repeats to more than three digits. */
  static BigDecimal rounded(double value) {
    return new BigDecimal(value, new MathContext(3)).stripTrailingZeros();
  }
}
