package dev.whorl.cli.index;

import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.index.Calibration;
import dev.whorl.index.IndexForecast;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexPlacement;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.OptionalLong;

/** Prints what to expect of an index. */
final class ForecastFigures {
  private ForecastFigures() {}

  static void print(Output output, IndexPlacement placement, long keys, IndexOptions options) {
    IndexForecast expected = placement.forecast(keys, options);
    output.count("Forecast for keys", "keys", keys);
    output.size("Memory budget", "budgetBytes", options.memoryBytes());
    output.size("  in use", "memoryBytes", expected.memoryBytes());
    budget(output, "  for a full filter", "memoryForFilterBytes", expected.memoryForFilterBytes());
    budget(
        output, "  for one-read hits", "memoryForOneReadBytes", expected.memoryForOneReadBytes());
    space(output, "Log size", "logBytes", expected.logBytes(), placement.log());
    space(output, "Table size", "tableBytes", expected.tableBytes(), placement.table());
    output.size("  at its peak", "peakTableBytes", expected.peakTableBytes());
    reads(output, "Reads per hit", "readsPerHit", expected.readsPerHit());
    reads(output, "Reads per miss", "readsPerMiss", expected.readsPerMiss());
    rate(output, "Loading", "loadsPerSecond", expected.loadsPerSecond());
    rate(output, "Scattered hits", "hitsPerSecond", expected.hitsPerSecond());
    rate(output, "  in batches", "batchedHitsPerSecond", expected.batchedHitsPerSecond());
    rate(output, "Misses", "missesPerSecond", expected.missesPerSecond());
    rate(output, "Durable inserts", "durableInsertsPerSecond", expected.durableInsertsPerSecond());
    output.line("");
    output.line("Rates are estimates for one thread, from the latencies above.");

    output.json().put("fits", expected.fits());
    if (!expected.fits()) {
      output.flush();
      output.warning(noRoom(placement, expected));
    }
  }

  private static String noRoom(IndexPlacement placement, IndexForecast expected) {
    return "the index does not fit: "
        + (placement.hasTiers()
            ? need(expected.logBytes(), placement.log())
                + ", and "
                + need(expected.peakTableBytes(), placement.table())
            : need(expected.logBytes() + expected.peakTableBytes(), placement.log()));
  }

  private static String need(long bytes, Calibration where) {
    return "it needs " + Words.size(bytes) + in(where);
  }

  private static String in(Calibration where) {
    return " in " + where.directory() + " (free: " + DeviceFigures.freeSpace(where) + ")";
  }

  private static void space(
      Output output, String label, String field, long bytes, Calibration where) {
    output.figure(label, Words.size(bytes) + in(where));
    output.json().put(field, bytes);
  }

  /** The option is exact, where the size beside it is rounded. */
  private static void budget(Output output, String label, String field, OptionalLong budget) {
    if (budget.isEmpty()) {
      output.figure(label, "no budget gives that");
      return;
    }
    long bytes = budget.getAsLong();
    int unit = Math.min(Long.numberOfTrailingZeros(bytes) / 10, 4);
    String exact = (bytes >> (10 * unit)) + List.of("", "K", "M", "G", "T").get(unit);
    output.figure(label, Words.size(bytes) + " (--memory " + exact + ")");
    output.json().put(field, bytes);
  }

  private static void reads(Output output, String label, String field, double reads) {
    BigDecimal rounded = DeviceFigures.rounded(Math.rint(reads * 1e4) / 1e4);
    output.figure(label, rounded.toPlainString());
    output.json().put(field, rounded);
  }

  /** An estimate is good for two digits at best. */
  private static void rate(Output output, String label, String field, double perSecond) {
    BigDecimal rounded = new BigDecimal(perSecond, new MathContext(2)).stripTrailingZeros();
    String number = perSecond < 10 ? rounded.toPlainString() : Words.number(rounded.longValue());
    output.figure(label, number + " a second");
    output.json().put(field, rounded);
  }
}
