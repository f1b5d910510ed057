package dev.whorl.cli.index;

import dev.whorl.cli.command.Action;
import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.command.SizeConverter;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.text.TextLines;
import dev.whorl.cli.trace.TraceReader;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexStatistics;
import dev.whorl.index.Lookup;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code whorl index replay}. */
@Command(
    description = "Deduplicate a trace of fingerprints through an index.",
    footer = {
      "%nExample:",
      "  whorl index replay /dev/shm/index photos.trace --memory 16M",
      "  sha256sum photos/* | whorl index replay /dev/shm/files -"
    })
final class ReplayCommand extends Action {
  @Parameters(
      index = "0",
      paramLabel = "DIR",
      description = "The index's folder, created if need be.")
  Path directory = Path.of("");

  @Parameters(
      index = "1",
      paramLabel = "TRACE",
      description =
          "Lines that begin with a hex fingerprint, or destor's format; - is standard input.")
  Path trace = Path.of("");

  @Mixin StoreOptions shape = new StoreOptions();

  @Option(
      names = "--lookup",
      paramLabel = "LOOKUP",
      description = "One of ${COMPLETION-CANDIDATES}, in either case. Default: auto.")
  Lookup lookup = Lookup.AUTO;

  @Option(
      names = "--memory",
      paramLabel = "SIZE",
      converter = SizeConverter.class,
      description = "The memory for filter, cache and buffers. Default: 64M.")
  long memoryBytes = IndexOptions.defaults().memoryBytes();

  @Option(
      names = "--ring-size",
      paramLabel = "N",
      description = "The fingerprints in a locality ring, 1 to 65536. Default: by the device.")
  @Nullable Integer ringSize;

  @Option(
      names = "--bucket-threshold",
      paramLabel = "N",
      description =
          "The waiting fingerprints at which a bucket is read, 1 to 256. Default: by the device.")
  @Nullable Integer bucketThreshold;

  @Option(names = "--times", description = "Time each stage of the lookups, which slows them.")
  boolean times;

  private long fingerprints;
  private long duplicates;

  @Override
  protected Exit run(Environment environment, Output output) {
    return RepairAdvice.around(directory, () -> work(environment, output));
  }

  private Exit work(Environment environment, Output output) {
    try (TraceReader reader = new TraceReader(TextLines.open(trace, environment.in()))) {
      // The first fingerprint gives the length, and a file that is no trace creates no index.
      boolean any = reader.next();
      try (FingerprintIndex index = open(any ? reader.fingerprintBytes() : 0)) {
        long startNanos = System.nanoTime();
        if (any) {
          replay(reader, index);
        } else {
          output.warn("the trace holds no fingerprints");
        }
        index.sync();
        print(index, System.nanoTime() - startNanos, output);
      }
    }
    return Exit.DONE;
  }

  private FingerprintIndex open(int fingerprintBytes) {
    try {
      IndexOptions options =
          shape.options().withLookup(lookup).withMemoryBytes(memoryBytes).withStageTimes(times);
      if (ringSize != null) {
        options = options.withRingSize(ringSize);
      }
      if (bucketThreshold != null) {
        options = options.withBucketThreshold(bucketThreshold);
      }
      return FingerprintIndex.open(
          directory,
          fingerprintBytes == 0 ? options : options.withFingerprintBytes(fingerprintBytes));
    } catch (IllegalArgumentException e) {
      throw Failure.usage(String.valueOf(e.getMessage()), "See 'whorl index replay --help'.");
    }
  }

  private void replay(TraceReader reader, FingerprintIndex index) {
    try (FingerprintStream stream =
        index.stream((_, earlier) -> duplicates += earlier == FingerprintIndex.ABSENT ? 0 : 1)) {
      do {
        stream.submit(reader.fingerprint(), 0, fingerprints++);
      } while (reader.next());
    }
  }

  private void print(FingerprintIndex index, long elapsedNanos, Output output) {
    IndexStatistics statistics = index.statistics();
    output.count("Fingerprints", "fingerprints", fingerprints);
    output.count("Duplicates", "duplicates", duplicates);
    output.count("Device reads", "deviceReads", statistics.deviceReads());
    output.count("Waited", "waited", statistics.waited());
    output.count("Post-lookup visits", "postLookupVisits", statistics.postLookupVisits());
    output.count("Lookup switches", "lookupSwitches", statistics.lookupSwitches());
    output.count("Milliseconds", "elapsedMillis", TimeUnit.NANOSECONDS.toMillis(elapsedNanos));
    output.count("Now in the index", "size", statistics.size());
    IndexStatsCommand.printShape(index, output);
    output.line("");
    new StageTable(statistics, times, output).print();
  }
}
