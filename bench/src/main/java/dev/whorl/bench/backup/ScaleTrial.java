package dev.whorl.bench.backup;

import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Programs;
import dev.whorl.bench.run.Scratch;
import dev.whorl.device.testing.HttpProxy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One host's commands on its own copy of a {@link TinyChunkRepository}.
 *
 * @param proxy counts the requests; null for a folder
 * @param suffix ends the name of each row
 */
record ScaleTrial(
    Tool tool,
    Path home,
    @Nullable HttpProxy proxy,
    Recorder recorder,
    Map<String, String> parameters,
    String suffix) {
  /** Of every five snapshots, the first two are forgotten. */
  static final int CYCLE = 5;

  private static final int FORGOTTEN = 2;
  private static final String SMALL = "small";
  private static final int SMALL_BYTES = 1 << 20;

  /** The short commands before the prune run {@code repeats} times. */
  void measure(List<String> snapshots, int repeats) throws IOException {
    // It outlasts the prune, and needs a file that only a forgotten snapshot shares.
    int kept = snapshots.size() / CYCLE / 2 * CYCLE + FORGOTTEN;
    backUp("indexing backup", 0);
    for (int repeat = 1; repeat <= repeats; repeat++) {
      byte[] small = backUp("small backup", repeat);
      restore("restore latest", "latest", SMALL, small);
      restoreShared("restore one file", snapshots, kept);
    }
    List<String> forget = new ArrayList<>(List.of("forget"));
    IntStream.range(0, snapshots.size())
        .filter(number -> number % CYCLE < FORGOTTEN)
        .forEach(number -> forget.add(snapshots.get(number)));
    Programs.run(tool.command(home, forget.toArray(String[]::new)));
    step("prune", tool.command(home, "prune"));
    backUp("backup after prune", repeats + 1);
    restoreShared("restore after prune", snapshots, kept);
  }

  private byte[] backUp(String workload, int version) throws IOException {
    byte[] bytes = new byte[SMALL_BYTES];
    new SplittableRandom(-1 - version).nextBytes(bytes);
    Files.write(home.resolve(SMALL), bytes);
    step(workload, tool.backup(home, SMALL).directory(home.toFile()));
    return bytes;
  }

  private void restoreShared(String workload, List<String> snapshots, int number)
      throws IOException {
    restore(
        workload,
        snapshots.get(number),
        TinyChunkRepository.sharedPath(number),
        TinyChunkRepository.sharedBytes(number));
  }

  private void restore(String workload, String snapshot, String path, byte[] expected)
      throws IOException {
    Path target = home.resolve("restored");
    step(
        workload,
        tool.command(home, "restore", snapshot, "--target", target.toString(), "--include", path));
    if (!Arrays.equals(Files.readAllBytes(target.resolve(path)), expected)) {
      throw new IOException(tool.name() + " restored " + path + " with other bytes");
    }
    Scratch.delete(target);
  }

  private void step(String workload, ProcessBuilder command) throws IOException {
    if (proxy != null) {
      proxy.takeRequests();
    }
    Cost cost = Cost.of(command, home);
    add(workload, Unit.SECONDS, cost.seconds());
    add(workload + " CPU", Unit.SECONDS, cost.cpuSeconds());
    add(workload + " memory", Unit.MEBIBYTES, cost.peakMebibytes());
    if (proxy != null) {
      add(workload + " requests", Unit.COUNT, proxy.takeRequests().size());
    }
  }

  private void add(String workload, Unit unit, double figure) {
    recorder.add(workload + suffix, tool, parameters, unit, figure);
  }
}
