package dev.whorl.bench.restore;

import dev.whorl.bench.result.Device;
import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Subject;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.run.Scratch;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Option;

/** Restores the last of many generations by each method, at each budget. */
public final class DasmPart implements Part {
  static final String BUDGET = "budgetMiB";
  static final String TIME = "device time";
  static final String READS = "reads";
  static final String RATE = "fragmentation rate";

  private static final List<Integer> BUDGETS_MIB = List.of(16, 32, 64, 128, 256);

  @Option(
      names = "--dasm-generations",
      paramLabel = "N",
      description = "dasm: how many generations to store.")
  private int generations = 20;

  @Option(names = "--dasm-mib", paramLabel = "N", description = "dasm: the size of the file.")
  private int mebibytes = 512;

  @Override
  public void prepare() {
    if (generations < 1) {
      throw new IllegalArgumentException("--dasm-generations must be at least 1");
    }
    if (mebibytes < 1 || mebibytes > 2047) {
      throw new IllegalArgumentException("--dasm-mib must be from 1 to 2047");
    }
  }

  @Override
  public Path defaultDirectory() {
    return Path.of("/dev/shm");
  }

  /** The clock is virtual, so there is no noise to take a median of. */
  @Override
  public int defaultRuns() {
    return 1;
  }

  /** Each run ages another file. */
  @Override
  public void run(int run, Path scratch, Recorder recorder) throws IOException {
    Recorder modelled = recorder.labelled(Device.MODELLED, scratch);
    try (Scratch folder = new Scratch(scratch)) {
      AgedRepository repository =
          new AgedRepository(folder.path(), new Generations(run, mebibytes << 20), generations);
      for (int budget : BUDGETS_MIB) {
        Map<String, String> parameters =
            Map.of(
                BUDGET,
                Integer.toString(budget),
                "generations",
                Integer.toString(generations),
                "fileMiB",
                Integer.toString(mebibytes));
        for (Method method : Method.values()) {
          AgedRepository.Restored restored = repository.restore(method, (long) budget << 20);
          Subject subject = method.subject();
          modelled.add(TIME, subject, parameters, Unit.SECONDS, restored.usage().seconds());
          modelled.add(READS, subject, parameters, Unit.COUNT, (double) restored.usage().reads());
          if (!Double.isNaN(restored.fragmentationRate())) {
            modelled.add(RATE, subject, parameters, Unit.RATIO, restored.fragmentationRate());
          }
        }
      }
    }
  }
}
