package dev.whorl.bench.forecast;

import dev.whorl.index.Calibration;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexForecast;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexPlacement;
import dev.whorl.index.Store;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/**
 * Forecasts an index, runs it, and prints both. It fails if a size or a count of reads is off;
 * rates are only shown. {@code scripts/calibration-check} calls it.
 */
public final class ForecastCheck {
  private static final double MIB = 1 << 20;
  private static final double TOLERANCE = 1.25;

  private boolean holds = true;

  private ForecastCheck() {}

  /** Takes the number of keys, the budget in MiB, and empty folders to choose among. */
  public static void main(String[] args) throws IOException, InterruptedException {
    ForecastCheck check = new ForecastCheck();
    check.compare(
        Long.parseLong(args[0]),
        IndexOptions.defaults().withMemoryBytes(Long.parseLong(args[1]) << 20),
        Arrays.stream(args).skip(2).map(Path::of).map(Calibration::measure).toList());
    System.exit(check.holds ? 0 : 1);
  }

  private void compare(long keys, IndexOptions options, List<Calibration> found)
      throws IOException, InterruptedException {
    IndexPlacement placement = IndexPlacement.choose(found, keys, options);
    IndexForecast expected = placement.forecast(keys, options);
    Calibration log = placement.log();
    System.out.printf(
        Locale.ROOT,
        "  store %s; read %.2f us, %.1f times as fast in flight, %.0f MB/s, sync %.1f us, DRAM %.0f ns%n",
        placement.store().name().toLowerCase(Locale.ROOT),
        log.readLatencyMicros(),
        log.parallelSpeedup(),
        log.sequentialBytesPerSecond() / 1e6,
        log.syncMicros(),
        log.dramLatencyMicros() * 1e3);
    System.out.printf("  %-28s %10s %10s %7s%n", "", "forecast", "real", "ratio");

    Path directory = log.directory().resolve("index");
    Path table = placement.table().directory().resolve(placement.hasTiers() ? "table" : "index");
    try (FingerprintIndex index =
        FingerprintIndex.open(directory, options.withTableDirectory(table))) {
      RealRun run = new RealRun(index, directory, keys);
      double loads = run.load();
      RealRun.Rate hits = run.hits();
      RealRun.Rate batched = run.batchedHits();
      RealRun.Rate misses = run.misses();
      near("memory, MiB", expected.memoryBytes() / MIB, run.peakMemoryBytes() / MIB);
      near("log, MiB", expected.logBytes() / MIB, run.logBytes() / MIB);
      // Files that a merge has replaced stay until a checkpoint, so only the peak is a bound.
      show("table, MiB", expected.tableBytes() / MIB, run.tableBytes() / MIB);
      show("table at its peak, MiB", expected.peakTableBytes() / MIB, run.peakTableBytes() / MIB);
      if (run.peakTableBytes() > expected.peakTableBytes()) {
        System.out.println("  The table outgrew its forecast.");
        holds = false;
      }
      // The pm store does not count its accesses.
      if (placement.store() != Store.PM) {
        near("reads a hit", expected.readsPerHit(), hits.reads());
        show("reads for 1,000 misses", expected.readsPerMiss() * 1e3, misses.reads() * 1e3);
      }
      rate("loading", expected.loadsPerSecond(), loads);
      rate("hits", expected.hitsPerSecond(), hits.perSecond());
      rate("batched hits", expected.batchedHitsPerSecond(), batched.perSecond());
      rate("misses", expected.missesPerSecond(), misses.perSecond());
      rate("durable inserts", expected.durableInsertsPerSecond(), run.durableInserts().perSecond());
    }
  }

  private void near(String label, double forecast, double real) {
    show(label, forecast, real);
    if (forecast > TOLERANCE * real || real > TOLERANCE * forecast) {
      System.out.println("  The line above is off by more than a quarter.");
      holds = false;
    }
  }

  private static void rate(String label, double forecast, double real) {
    show(label + ", 1,000/s", forecast / 1e3, real / 1e3);
  }

  private static void show(String label, double forecast, double real) {
    System.out.printf(
        Locale.ROOT, "  %-28s %,10.2f %,10.2f %7.2f%n", label, forecast, real, forecast / real);
  }
}
