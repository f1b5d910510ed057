package dev.whorl.bench.paper;

import dev.whorl.bench.model.DeviceModel;
import dev.whorl.bench.result.Device;
import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.stream.BackupStream;
import dev.whorl.bench.stream.GeneratedStream;
import dev.whorl.bench.stream.TarStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Lookup;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;

/** The paper's experiments, on modelled devices. */
public final class PaperPart implements Part {
  enum Experiment {
    TOTALS,
    STAGES,
    RING,
    THRESHOLD
  }

  enum Input {
    TARS,
    GENERATED
  }

  private static final int WARM_UP_LENGTH = 1_000_000;

  @Option(
      names = "--paper-experiments",
      split = ",",
      paramLabel = "NAME",
      description = "paper: the experiments. Totals include equation 8.")
  private List<Experiment> experiments = List.of(Experiment.values());

  @Option(
      names = "--paper-streams",
      split = ",",
      paramLabel = "NAME",
      description = "paper: the streams.")
  private List<Input> inputs = List.of(Input.values());

  @Option(
      names = "--paper-devices",
      split = ",",
      paramLabel = "NAME",
      description = "paper: the modelled devices.")
  private List<String> deviceNames = DeviceModel.PAPER.stream().map(DeviceModel::name).toList();

  @Option(
      names = "--paper-length",
      paramLabel = "N",
      description = "paper: fingerprints in the generated stream; sweeps take a quarter.")
  private int length = GeneratedStream.DEFAULT_LENGTH;

  @Option(
      names = "--paper-sweep-runs",
      paramLabel = "N",
      description = "paper: how many of the runs include stages and sweeps.")
  private int detailedRuns = 1;

  private final List<BackupStream> streams = new ArrayList<>();
  private final List<BackupStream> sweptStreams = new ArrayList<>();
  private final List<DeviceModel> devices = new ArrayList<>();

  @Override
  public void prepare() throws IOException {
    for (String name : deviceNames) {
      devices.add(
          DeviceModel.PAPER.stream()
              .filter(device -> device.name().equals(name))
              .findFirst()
              .orElseThrow(
                  () ->
                      new IllegalArgumentException(
                          "no device '"
                              + name
                              + "'. Choose from "
                              + DeviceModel.PAPER.stream().map(DeviceModel::name).toList())));
    }
    for (Input input : inputs) {
      streams.add(input == Input.TARS ? tars() : generated(length));
      sweptStreams.add(
          input == Input.TARS
              ? streams.getLast()
              : generated(Math.max(Math.min(length, 10_000), length / 4)));
    }
  }

  private static BackupStream generated(int length) {
    return GeneratedStream.of(GeneratedStream.DEFAULT_SEED, length);
  }

  static BackupStream tars() throws IOException {
    if (!Files.exists(Checkout.data().resolve("versions.txt"))) {
      Checkout.runScript("fetch-linux", List.of());
    }
    return TarStream.load(Checkout.data());
  }

  @Override
  public Path defaultDirectory() {
    return Path.of("/dev/shm");
  }

  @Override
  public void run(int run, Path scratch, Recorder recorder) throws IOException {
    if (run == 0) {
      warmUp(scratch);
    }
    for (Experiment experiment : experiments) {
      if (experiment != Experiment.TOTALS && run >= detailedRuns) {
        continue;
      }
      boolean sweep = experiment == Experiment.RING || experiment == Experiment.THRESHOLD;
      for (BackupStream stream : sweep ? sweptStreams : streams) {
        for (DeviceModel device : devices) {
          Experiments on =
              new Experiments(stream, device, scratch, recorder.labelled(Device.MODELLED, scratch));
          switch (experiment) {
            case TOTALS -> on.totals(run);
            case STAGES -> on.stages(run);
            case RING -> on.rings();
            case THRESHOLD -> on.thresholds();
          }
        }
      }
    }
  }

  /** Takes every path once, so that the compiler has seen them all before any is timed. */
  private void warmUp(Path scratch) throws IOException {
    BackupStream stream =
        GeneratedStream.of(GeneratedStream.DEFAULT_SEED + 1, Math.min(length, WARM_UP_LENGTH));
    for (DeviceModel device : devices) {
      for (Lookup lookup : Lookup.values()) {
        Replay.modelled(stream, device, IndexOptions.defaults().withLookup(lookup), scratch);
      }
    }
  }
}
