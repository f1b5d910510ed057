package dev.whorl.bench.backup;

import dev.whorl.bench.result.Device;
import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.run.Programs;
import dev.whorl.device.testing.HttpProxy;
import dev.whorl.device.testing.S3Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Whole commands against an S3 server, through a proxy that delays and counts their requests. */
final class S3Part implements Part {
  private static final Duration DELAY = Duration.ofMillis(30);

  private final Tools.Choice choice;
  private List<Tool> tools = List.of();

  S3Part(Tools.Choice choice) {
    this.choice = choice;
  }

  @Override
  public void prepare() throws IOException {
    tools = choice.prepare();
    Checkout.runScript("fetch-linux", List.of());
  }

  @Override
  public Path defaultDirectory() {
    return Checkout.data();
  }

  @Override
  public void run(int run, Path scratch, Recorder recorder) throws IOException {
    for (List<Path> versions :
        List.of(Checkout.linux("tars", ".tar"), Checkout.linux("trees", ""))) {
      for (Tool tool : Part.inTurn(tools, run)) {
        try (S3Server server = new S3Server();
            HttpProxy proxy = new HttpProxy(server.port())) {
          proxy.delay(DELAY);
          new Trial(
                  new OnS3(tool, proxy.port()),
                  proxy,
                  versions.get(0),
                  versions.get(1),
                  recorder.labelled(Device.EMULATED, scratch))
              .measure(scratch);
        }
        recorder.save();
      }
    }
  }

  private record Trial(Tool tool, HttpProxy proxy, Path older, Path newer, Recorder recorder) {
    void measure(Path scratch) throws IOException {
      Path first = Files.createTempDirectory(scratch, "host-");
      Programs.run(tool.init(first));
      backUp("first backup", first, older);
      backUp("later backup", first, newer);

      Path restoring = Files.createTempDirectory(scratch, "host-");
      Path target = restoring.resolve("target");
      step("restore", tool.restore(restoring, target), restoring);
      Series.verify(newer, target.resolve(newer.getFileName()));
      Series.empty(target);

      backUp("second host", Files.createTempDirectory(scratch, "host-"), newer);
    }

    private void backUp(String workload, Path home, Path input) throws IOException {
      Series.warm(input);
      Path folder = Objects.requireNonNull(input.getParent());
      step(
          workload,
          tool.backup(home, input.getFileName().toString()).directory(folder.toFile()),
          home);
      add(workload + " upload", Unit.MEBIBYTES, proxy.takeUploadedBytes() / (double) (1 << 20));
    }

    private void step(String workload, ProcessBuilder command, Path home) throws IOException {
      proxy.takeRequests();
      proxy.takeUploadedBytes();
      Cost cost = Cost.of(command, home);
      add(workload, Unit.SECONDS, cost.seconds());
      add(workload + " CPU", Unit.SECONDS, cost.cpuSeconds());
      add(workload + " requests", Unit.COUNT, proxy.takeRequests().size());
      add(workload + " memory", Unit.MEBIBYTES, cost.peakMebibytes());
    }

    private void add(String workload, Unit unit, double figure) {
      String inputs = older.getFileName() + " " + newer.getFileName();
      recorder.add(
          workload,
          tool,
          Map.of("inputs", inputs, "delay", DELAY.toMillis() + " ms"),
          unit,
          figure);
    }
  }
}
