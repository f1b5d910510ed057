package dev.whorl.bench.paper;

import dev.whorl.bench.model.DeviceModel;
import dev.whorl.bench.result.Device;
import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.run.Scratch;
import dev.whorl.bench.stream.BackupStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Lookup;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * The hdd store, eager against lazy, on the disk of {@code scripts/slow-disk}, and beside each the
 * forecast of a model of that disk. The index is told that it has the paper's rotating disk, and so
 * sends one read at a time, though the emulation would overlap them.
 */
public final class SlowDiskPart implements Part {
  @Option(
      names = "--slow-generations",
      paramLabel = "N",
      description = "slow-disk: how many of the tars to replay.")
  private int generations = 3;

  private @Nullable BackupStream stream;

  @Override
  public void prepare() throws IOException {
    if (generations < 1) {
      throw new IllegalArgumentException("--slow-generations must be at least 1");
    }
    stream = PaperPart.tars().firstGenerations(generations);
  }

  @Override
  public Path defaultDirectory() {
    return Checkout.slowDisk();
  }

  @Override
  public void run(int run, Path scratch, Recorder recorder) throws IOException {
    BackupStream tars = Objects.requireNonNull(stream);
    Map<String, String> parameters = Experiments.parameters(tars);
    DeviceModel fitted = FixedDelay.fit(scratch);
    Recorder emulated = recorder.labelled(Device.EMULATED, scratch);
    Recorder modelled = recorder.labelled(Device.MODELLED, scratch);
    emulated.add(
        "4 KiB read",
        new Contender("disk", "a fixed delay, without seeks"),
        parameters,
        Unit.MICROSECONDS,
        fitted.readMicros());
    try (Scratch memory = new Scratch(Path.of("/dev/shm"))) {
      for (Lookup lookup : Part.inTurn(List.of(Lookup.EAGER, Lookup.LAZY), run)) {
        IndexOptions options = IndexOptions.defaults().withLookup(lookup);
        if (run == 0) {
          Replay.modelled(tars, fitted, DeviceModel.HDD, options, memory.path()); // Warms up.
        }
        Replay forecast = Replay.modelled(tars, fitted, DeviceModel.HDD, options, memory.path());
        Replay measured = Replay.measured(tars, DeviceModel.HDD, options, scratch);
        Contender subject = Contender.of(lookup);
        emulated.add("total", subject, parameters, Unit.SECONDS, measured.seconds());
        emulated.add(
            "lookup reads",
            subject,
            parameters,
            Unit.COUNT,
            (double) measured.statistics().deviceReads());
        modelled.add("total", subject, parameters, Unit.SECONDS, forecast.seconds());
        modelled.add(
            "lookup reads",
            subject,
            parameters,
            Unit.COUNT,
            (double) forecast.statistics().deviceReads());
      }
    }
  }
}
