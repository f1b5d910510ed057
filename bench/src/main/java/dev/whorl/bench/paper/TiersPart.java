package dev.whorl.bench.paper;

import dev.whorl.bench.result.Device;
import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.run.Scratch;
import dev.whorl.bench.stream.BackupStream;
import dev.whorl.bench.stream.GeneratedStream;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.engine.Engine;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * An index of fifty times its budget on one device, against the same with its table on a faster
 * one: the slow disk with the SSD, and the SSD with tmpfs. Each index calibrates its devices
 * itself.
 */
public final class TiersPart implements Part {
  private static final int TIMES_BUDGET = 50;
  private static final int BYTES_PER_KEY = 53;
  private static final double DISTINCT_SHARE = 0.075;

  /** The slow disk gets this share of the SSD's work, which still takes it much longer. */
  private static final int SLOW_DIVISOR = 16;

  /** One pair of devices, and how much of the last generation and how many hits it gets. */
  private record Pair(String name, Path slow, Path fast, int divisor) {}

  @Option(
      names = "--tiers-budget-kib",
      paramLabel = "N",
      description = "tiers: the budget. The index is fifty times as large.")
  private int budgetKib = 1024;

  @Option(
      names = "--tiers-hits",
      paramLabel = "N",
      description = "tiers: scattered hits on the SSD. The slow disk gets a sixteenth.")
  private int hits = 8000;

  private @Nullable BackupStream stream;

  @Override
  public void prepare() {
    if (budgetKib < 256 || hits < SLOW_DIVISOR) {
      throw new IllegalArgumentException(
          "--tiers-budget-kib must be at least 256, and --tiers-hits " + SLOW_DIVISOR);
    }
    double keys = budgetKib * 1024.0 * TIMES_BUDGET / BYTES_PER_KEY;
    stream = GeneratedStream.of(GeneratedStream.DEFAULT_SEED, (int) (keys / DISTINCT_SHARE));
  }

  @Override
  public Path defaultDirectory() {
    return Checkout.slowDisk();
  }

  @Override
  public void run(int run, Path scratch, Recorder recorder) throws IOException {
    try (Scratch ssd = new Scratch(Checkout.data());
        Scratch memory = new Scratch(Path.of("/dev/shm"))) {
      for (Pair pair :
          List.of(
              new Pair("slow disk and SSD", scratch, ssd.path(), SLOW_DIVISOR),
              new Pair("SSD and tmpfs", ssd.path(), memory.path(), 1))) {
        for (boolean tiers : Part.inTurn(List.of(false, true), run)) {
          measure(pair, tiers, recorder.labelled(Device.EMULATED, pair.slow));
        }
      }
    }
  }

  private void measure(Pair pair, boolean tiers, Recorder recorder) throws IOException {
    BackupStream backups = Objects.requireNonNull(stream);
    Path directory = pair.slow.resolve("index");
    Path table = tiers ? pair.fast.resolve("table") : directory;
    IndexOptions options = IndexOptions.defaults().withTableDirectory(table);
    Contender subject =
        tiers
            ? new Contender("tiers", "the table on the faster device")
            : new Contender("one device", "log and table on the slower device");
    Map<String, String> parameters =
        Map.of("devices", pair.name, "budgetKiB", String.valueOf(budgetKib));
    try {
      fill(backups, directory, options);
      try (FingerprintIndex index =
          FingerprintIndex.open(directory, options.withMemoryBytes(budgetKib * 1024L))) {
        // The filter is made anew for this budget.
        Engine.settle(index);
        recorder.add(
            "times the budget",
            subject,
            parameters,
            Unit.RATIO,
            index.statistics().diskBytes() / (budgetKib * 1024.0));
        recorder.add(
            "scattered hits",
            subject,
            parameters,
            Unit.SECONDS,
            secondsOfHits(backups, index, hits / pair.divisor));
        long reads = index.statistics().deviceReads();
        recorder.add(
            "stream",
            subject,
            parameters,
            Unit.SECONDS,
            secondsOfStream(backups, index, pair.divisor));
        recorder.add(
            "stream reads",
            subject,
            parameters,
            Unit.COUNT,
            (double) (index.statistics().deviceReads() - reads));
      }
    } finally {
      Scratch.delete(directory);
      if (tiers) {
        Scratch.delete(table);
      }
    }
  }

  /**
   * Adds all but the last generation under the default budget, which on the slow disk saves hours.
   */
  private static void fill(BackupStream backups, Path directory, IndexOptions options) {
    byte[] key = new byte[BackupStream.FINGERPRINT_BYTES];
    try (FingerprintIndex index = FingerprintIndex.open(directory, options)) {
      for (int position = 0; position < lastStart(backups); position++) {
        if (backups.verdict(position) == FingerprintIndex.ABSENT) {
          backups.fingerprint(position, key, 0);
          backups.check(position, index.putIfAbsent(key, backups.value(position)));
        }
      }
    }
  }

  private static int lastStart(BackupStream backups) {
    return backups.start(backups.generations() - 1);
  }

  private static double secondsOfHits(BackupStream backups, FingerprintIndex index, int count) {
    byte[] key = new byte[BackupStream.FINGERPRINT_BYTES];
    SplittableRandom random = new SplittableRandom(GeneratedStream.DEFAULT_SEED);
    long start = System.nanoTime();
    for (int i = 0; i < count; i++) {
      int position = random.nextInt(lastStart(backups));
      backups.fingerprint(position, key, 0);
      if (index.get(key) != backups.value(position)) {
        throw new IllegalStateException("fingerprint " + position + " got a wrong answer");
      }
    }
    return (System.nanoTime() - start) / 1e9;
  }

  /** The last generation, whose runs nineteen rounds of edits have broken up; or its beginning. */
  private static double secondsOfStream(BackupStream backups, FingerprintIndex index, int divisor) {
    int from = lastStart(backups);
    long start = System.nanoTime();
    Replay.backUp(backups, from, from + (backups.length() - from) / divisor, index);
    return (System.nanoTime() - start) / 1e9;
  }
}
