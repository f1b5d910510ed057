package dev.whorl.bench.backup;

import dev.whorl.bench.result.Device;
import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Role;
import dev.whorl.bench.result.Subject;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.run.Programs;
import dev.whorl.bench.run.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * Whole backups of fragmented data under each lookup, with the index on the disk of {@code
 * scripts/slow-disk} and fifty times its budget.
 */
public final class LazyBackupPart implements Part {
  private static final List<String> LOOKUPS = List.of("eager", "lazy", "auto");
  private static final int TIMES_THE_BUDGET = 50;

  @Option(
      names = "--lazy-budget-kib",
      paramLabel = "N",
      description = "lazy-backup: the index's budget.")
  int budgetKibibytes = 4096;

  @Option(
      names = "--lazy-fragments",
      paramLabel = "N",
      description = "lazy-backup: the fragments of 128 KiB in each backup.")
  int fragments = 512;

  private @Nullable Tool tool;

  @Override
  public void prepare() throws IOException {
    if (budgetKibibytes < 256 || fragments < 1) {
      throw new IllegalArgumentException(
          "--lazy-budget-kib must be at least 256, and --lazy-fragments at least 1");
    }
    Checkout.runScript("lib/install-missing", List.of("time"));
    Files.createDirectories(Checkout.data());
    tool = WhorlTool.current();
  }

  @Override
  public Path defaultDirectory() {
    return Checkout.slowDisk();
  }

  @Override
  public int defaultRuns() {
    return 1;
  }

  @Override
  public void run(int run, Path scratch, Recorder recorder) throws IOException {
    try (Scratch home = new Scratch(Checkout.data());
        Scratch index = new Scratch(scratch)) {
      measure(
          Objects.requireNonNull(tool),
          run,
          home.path(),
          index.path(),
          recorder.labelled(Device.EMULATED, scratch));
    }
  }

  void measure(Tool whorl, int run, Path home, Path index, Recorder recorder) throws IOException {
    long budgetBytes = (long) budgetKibibytes << 10;
    ScatteredRepository repository = new ScatteredRepository(LOOKUPS.size(), fragments, run);
    repository.build(Tool.repository(home), index, TIMES_THE_BUDGET * budgetBytes);
    // The first opening under a smaller budget builds a smaller filter.
    Files.writeString(home.resolve("first"), "first");
    Programs.run(backup(whorl, home, index, "first", "eager"));

    Map<String, String> parameters =
        Map.of("budget", budgetKibibytes + " KiB", "fragments", String.valueOf(fragments));
    Path containers = Tool.repository(home).resolve("containers");
    Map<String, Double> seconds = new HashMap<>();
    for (String lookup : Part.inTurn(LOOKUPS, run)) {
      repository.writeFragments(LOOKUPS.indexOf(lookup), home.resolve(lookup));
      Subject subject = new Subject.Described(lookup, Role.OURS, "backup --lookup " + lookup);
      double times = (double) Scratch.diskBytes(index) / budgetBytes;
      long before = Scratch.diskBytes(containers);
      Cost cost = Cost.of(backup(whorl, home, index, lookup, lookup), home);
      long added = Scratch.diskBytes(containers) - before;
      seconds.put(lookup, cost.seconds());
      recorder.add("backup", subject, parameters, Unit.SECONDS, cost.seconds());
      recorder.add("backup memory", subject, parameters, Unit.MEBIBYTES, cost.peakMebibytes());
      recorder.add("added", subject, parameters, Unit.MEBIBYTES, added / (double) (1 << 20));
      recorder.add("times the budget", subject, parameters, Unit.RATIO, times);
      verify(whorl, home, lookup);
    }
    for (String lookup : LOOKUPS.subList(1, LOOKUPS.size())) {
      recorder.add(
          "time over eager's",
          new Subject.Described(lookup, Role.OURS, "backup --lookup " + lookup),
          parameters,
          Unit.RATIO,
          Objects.requireNonNull(seconds.get(lookup))
              / Objects.requireNonNull(seconds.get("eager")));
    }
  }

  private ProcessBuilder backup(Tool whorl, Path home, Path index, String name, String lookup) {
    return whorl
        .command(
            home,
            "backup",
            "--index-dir=" + index,
            "--index-memory=" + budgetKibibytes + "K",
            "--lookup=" + lookup,
            name)
        .directory(home.toFile());
  }

  /** Restores through another index, which is built from the containers alone. */
  private static void verify(Tool whorl, Path home, String name) throws IOException {
    Path target = home.resolve("restored");
    Programs.run(whorl.restore(home, target));
    if (Files.mismatch(home.resolve(name), target.resolve(name)) != -1) {
      throw new IOException("the backup under " + name + " lookup restores other bytes");
    }
    Scratch.delete(target);
  }
}
