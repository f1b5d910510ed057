package dev.whorl.bench.backup;

import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.run.Programs;
import dev.whorl.bench.run.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.IntSupplier;

/** Whether memory grows with the input: one large file, and a tenth of it. */
final class LargePart implements Part {
  private static final String NAME = "data";

  private final Tools.Choice choice;
  private final IntSupplier mebibytes;
  private List<Tool> tools = List.of();

  LargePart(Tools.Choice choice, IntSupplier mebibytes) {
    this.choice = choice;
    this.mebibytes = mebibytes;
  }

  @Override
  public void prepare() throws IOException {
    if (mebibytes.getAsInt() < 1) {
      throw new IllegalArgumentException("--large-mib must be at least 1");
    }
    tools = choice.prepare();
  }

  @Override
  public Path defaultDirectory() {
    return Checkout.data();
  }

  @Override
  public int defaultRuns() {
    return 1;
  }

  @Override
  public void run(int run, Path scratch, Recorder recorder) throws IOException {
    long bytes = (long) mebibytes.getAsInt() << 20;
    // The file or its restored copy, and a repository of about a third of that.
    long neededBytes = bytes + bytes / 2;
    if (Files.getFileStore(scratch).getUsableSpace() < neededBytes) {
      throw new IllegalArgumentException(
          "large needs " + (neededBytes >> 20) + " MiB free: see --dir and --large-mib");
    }
    for (Tool tool : Part.inTurn(tools, run)) {
      measure(tool, bytes / 10, ", a tenth", scratch, recorder);
      measure(tool, bytes, "", scratch, recorder);
    }
  }

  private void measure(Tool tool, long bytes, String suffix, Path scratch, Recorder recorder)
      throws IOException {
    Path home = scratch.resolve(tool.name());
    Files.createDirectory(home);
    Programs.run(tool.init(home));
    Synthetic.COMPRESSIBLE.write(home.resolve(NAME), bytes);
    Cost backup = Cost.of(tool.backup(home, NAME).directory(home.toFile()), home);
    Files.delete(home.resolve(NAME));
    long repositoryBytes = Scratch.diskBytes(Tool.repository(home));
    Path target = home.resolve("restored");
    Cost restore = Cost.of(tool.restore(home, target), home);
    Synthetic.COMPRESSIBLE.check(target.resolve(NAME), bytes);
    Scratch.delete(home);

    Map<String, String> parameters = Map.of("inputs", mebibytes.getAsInt() + " MiB");
    recorder.add("backup" + suffix, tool, parameters, Unit.SECONDS, backup.seconds());
    recorder.add("backup CPU" + suffix, tool, parameters, Unit.SECONDS, backup.cpuSeconds());
    recorder.add("restore" + suffix, tool, parameters, Unit.SECONDS, restore.seconds());
    recorder.add("restore CPU" + suffix, tool, parameters, Unit.SECONDS, restore.cpuSeconds());
    recorder.add(
        "backup memory" + suffix, tool, parameters, Unit.MEBIBYTES, backup.peakMebibytes());
    recorder.add(
        "restore memory" + suffix, tool, parameters, Unit.MEBIBYTES, restore.peakMebibytes());
    recorder.add(
        "repository" + suffix,
        tool,
        parameters,
        Unit.MEBIBYTES,
        repositoryBytes / (double) (1 << 20));
    recorder.save();
  }
}
