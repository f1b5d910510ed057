package dev.whorl.bench.backup;

import dev.whorl.bench.result.Device;
import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.run.Scratch;
import dev.whorl.device.testing.HttpProxy;
import dev.whorl.device.testing.S3Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Option;

/** Whether a command's cost follows its work or the repository: a large one, and a tenth of it. */
final class RepositoryScalePart implements Part {
  /** A tenth of it is a whole cycle of forgotten and kept snapshots. */
  private static final int STEP_CHUNKS =
      10 * ScaleTrial.CYCLE * TinyChunkRepository.SNAPSHOT_CHUNKS;

  private static final int REPEATS = 3;

  /** The part's options. */
  static final class Settings {
    @Option(
        names = "--repository-chunks",
        paramLabel = "N",
        description = "repository-scale: the chunks of the larger repository.")
    int chunks = 20_000_000;

    @Option(
        names = "--repository-in-folder",
        description = "repository-scale: use a folder instead of S3, and count no requests.")
    boolean inFolder;

    @Option(
        names = "--repository-keep",
        description = "repository-scale: keep the built repositories in the data folder.")
    boolean keep;
  }

  private final Tools.Choice choice;
  private final Settings settings;
  private List<Tool> tools = List.of();

  RepositoryScalePart(Tools.Choice choice, Settings settings) {
    this.choice = choice;
    this.settings = settings;
  }

  @Override
  public void prepare() throws IOException {
    if (settings.chunks < 1 || settings.chunks % STEP_CHUNKS != 0) {
      throw new IllegalArgumentException(
          "--repository-chunks must be a positive multiple of " + STEP_CHUNKS);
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
    for (int chunks : List.of(settings.chunks / 10, settings.chunks)) {
      TinyChunkRepository original =
          TinyChunkRepository.in(
              (settings.keep ? Checkout.data() : scratch).resolve("repository-scale-" + chunks),
              chunks / TinyChunkRepository.SNAPSHOT_CHUNKS);
      for (Tool tool : Part.inTurn(tools, run)) {
        Path home = Files.createDirectory(scratch.resolve(tool.name()));
        measure(tool, home, original, chunks == settings.chunks ? "" : ", a tenth", recorder);
        Scratch.delete(home);
        recorder.save();
      }
    }
  }

  private void measure(
      Tool tool, Path home, TinyChunkRepository original, String suffix, Recorder recorder)
      throws IOException {
    Map<String, String> parameters =
        Map.of(
            "inputs", settings.chunks + " chunks", "storage", settings.inFolder ? "folder" : "s3");
    if (settings.inFolder) {
      original.copyTo(Tool.repository(home));
      new ScaleTrial(tool, home, null, recorder, parameters, suffix)
          .measure(original.snapshots(), REPEATS);
      return;
    }
    try (S3Server server = new S3Server();
        HttpProxy proxy = new HttpProxy(server.port())) {
      original.upload(server.port(), home);
      Recorder emulated = recorder.labelled(Device.EMULATED, home);
      new ScaleTrial(new OnS3(tool, proxy.port()), home, proxy, emulated, parameters, suffix)
          .measure(original.snapshots(), REPEATS);
    }
  }
}
