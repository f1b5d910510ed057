package dev.whorl.bench.paper;

import dev.whorl.bench.model.DeviceModel;
import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.stream.BackupStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexStatistics;
import dev.whorl.index.IndexStatistics.Stage;
import dev.whorl.index.Lookup;
import dev.whorl.index.calibration.CostModel;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

/** The experiments on one stream and one modelled device. */
final class Experiments {
  private static final List<Integer> RINGS =
      List.of(2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048);
  private static final List<Integer> THRESHOLDS = List.of(1, 2, 4, 8, 16, 32, 64, 256);
  private static final IndexOptions LAZY = IndexOptions.defaults().withLookup(Lookup.LAZY);
  private static final Contender DEVICE_SIDE =
      new Contender("device side", "equation 8's left side: a read's time over a DRAM access's");
  private static final Contender WORKLOAD_SIDE =
      new Contender(
          "workload side",
          "its right side: lazy's extra visits to DRAM for each read that it saves");

  private final BackupStream stream;
  private final DeviceModel device;
  private final Path scratch;
  private final Recorder recorder;
  private final Map<String, String> parameters;

  Experiments(BackupStream stream, DeviceModel device, Path scratch, Recorder recorder) {
    this.stream = stream;
    this.device = device;
    this.scratch = scratch;
    this.recorder = recorder;
    parameters = new HashMap<>(parameters(stream));
    parameters.put("model", device.name());
    parameters.put(
        "latencyMicros",
        BigDecimal.valueOf(device.readMicros()).stripTrailingZeros().toPlainString());
  }

  static Map<String, String> parameters(BackupStream stream) {
    return Map.of(
        "stream", stream.name(),
        "fingerprints", String.valueOf(stream.length()),
        "keys", String.valueOf(stream.distinct()),
        "memoryKiB", String.valueOf(Replay.memoryBytes(stream) >> 10));
  }

  /** Eager, lazy and the automatic choice, and equation 8 from the counts of the first two. */
  void totals(int run) throws IOException {
    Map<Lookup, Replay> replays = new EnumMap<>(Lookup.class);
    for (Lookup lookup : Part.inTurn(List.of(Lookup.EAGER, Lookup.LAZY, Lookup.AUTO), run)) {
      Replay replay = replay(IndexOptions.defaults().withLookup(lookup));
      replays.put(lookup, replay);
      IndexStatistics counts = replay.statistics();
      add("total", lookup, Unit.SECONDS, replay.seconds());
      add("processor", lookup, Unit.SECONDS, replay.realSeconds());
      add("device reads", lookup, Unit.COUNT, (double) replay.usage().reads());
      add("device writes", lookup, Unit.COUNT, (double) replay.usage().writes());
      add("avoid the device", lookup, Unit.PERCENT, 100.0 * spared(counts) / counts.lookups());
      if (lookup == Lookup.AUTO) {
        add("switches", lookup, Unit.COUNT, (double) counts.lookupSwitches());
        add("index size", lookup, Unit.MEBIBYTES, counts.diskBytes() / (double) (1 << 20));
      }
    }
    Replay eager = Objects.requireNonNull(replays.get(Lookup.EAGER));
    Replay lazy = Objects.requireNonNull(replays.get(Lookup.LAZY));
    double extraVisits =
        (double) (lazy.statistics().waited() + lazy.statistics().postLookupVisits());
    recorder.add(
        "equation 8", DEVICE_SIDE, parameters, Unit.RATIO, CostModel.deviceSide(device.profile()));
    recorder.add(
        "equation 8",
        WORKLOAD_SIDE,
        parameters,
        Unit.RATIO,
        CostModel.workloadSide(
            extraVisits, eager.usage().serialReads(), lazy.usage().serialReads()));
  }

  /**
   * Table 4. The device stage has the virtual time of all reads, those of merges too. What is left
   * of the real time is mostly insertion, and the reading of the stage clock itself.
   */
  void stages(int run) throws IOException {
    for (Lookup lookup : Part.inTurn(List.of(Lookup.EAGER, Lookup.LAZY), run)) {
      Replay replay = replay(IndexOptions.defaults().withLookup(lookup).withStageTimes(true));
      double rest = replay.realSeconds();
      for (Stage stage : Stage.values()) {
        double seconds = replay.statistics().time(stage).toNanos() / 1e9;
        rest -= seconds;
        add(
            "stage " + stage.name().toLowerCase(Locale.ROOT).replace('_', '-'),
            lookup,
            Unit.SECONDS,
            seconds + (stage == Stage.DEVICE ? replay.usage().readSeconds() : 0));
      }
      add("stage writes", lookup, Unit.SECONDS, replay.usage().writeSeconds());
      add("stage other", lookup, Unit.SECONDS, rest);
    }
  }

  /** Table 5. */
  void rings() throws IOException {
    for (int ring : RINGS) {
      add("ring " + ring, Lookup.LAZY, Unit.SECONDS, replay(LAZY.withRingSize(ring)).seconds());
    }
  }

  void thresholds() throws IOException {
    for (int threshold : THRESHOLDS) {
      add(
          "threshold " + threshold,
          Lookup.LAZY,
          Unit.SECONDS,
          replay(LAZY.withBucketThreshold(threshold)).seconds());
    }
  }

  /** On a mapped device only a cache hit spares the table, whose tags are its filter. */
  private long spared(IndexStatistics counts) {
    return device.isMapped() ? counts.cacheHits() : counts.lookups() - counts.deviceLookups();
  }

  private Replay replay(IndexOptions options) throws IOException {
    return Replay.modelled(stream, device, options, scratch);
  }

  private void add(String workload, Lookup lookup, Unit unit, double figure) {
    recorder.add(workload, Contender.of(lookup), parameters, unit, figure);
  }
}
