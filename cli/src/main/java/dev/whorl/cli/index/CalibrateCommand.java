package dev.whorl.cli.index;

import dev.whorl.cli.command.Action;
import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.index.Calibration;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code whorl calibrate}. */
@Command(
    description = "Measure a device, and show the index settings that suit it.",
    footer = {"%nExample:", "  whorl calibrate /mnt/backups"})
public final class CalibrateCommand extends Action {
  @Parameters(
      paramLabel = "DIR",
      description = "A writable folder on the device. It is left as it was.")
  Path directory = Path.of("");

  @Override
  protected Exit run(Environment environment, Output output) {
    Calibration found = Calibration.measure(directory);
    output.word("Medium", "medium", found.medium());
    print(output, "Read latency", "readLatencyMicros", found.readLatencyMicros(), "us");
    print(output, "  99th percentile", "readLatencyP99Micros", found.readLatencyP99Micros(), "us");
    output.count("Reads in flight", "readsInFlight", found.readsInFlight());
    print(output, "  speed-up", "parallelSpeedup", found.parallelSpeedup(), "times");
    long rate = Math.round(found.sequentialBytesPerSecond());
    output.figure("Sequential reads", Words.size(rate) + "/s");
    output.json().put("sequentialBytesPerSecond", rate);
    print(output, "Sync", "syncMicros", found.syncMicros(), "us");
    print(output, "DRAM latency", "dramLatencyMicros", found.dramLatencyMicros(), "us");
    output.word("Store", "store", Words.name(found.store()));
    output.word("Lookup", "lookup", Words.name(found.lookup()));
    output.count("Ring size", "ringSize", found.ringSize());
    output.count("Bucket threshold", "bucketThreshold", found.bucketThreshold());

    output.json().put("latencyRatio", rounded(found.latencyRatio()));
    if (Double.isFinite(found.breakEvenRatio())) {
      output.json().put("breakEvenRatio", rounded(found.breakEvenRatio()));
    }
    output.json().put("explanation", found.explanation());
    output.line("");
    found.explanation().forEach(output::line);
    return Exit.DONE;
  }

  private static void print(Output output, String label, String field, double value, String unit) {
    BigDecimal rounded = rounded(value);
    output.figure(label, rounded.toPlainString() + " " + unit);
    output.json().put(field, rounded);
  }

  /** No measurement repeats to more than three digits. */
  private static BigDecimal rounded(double value) {
    return new BigDecimal(value, new MathContext(3)).stripTrailingZeros();
  }
}
