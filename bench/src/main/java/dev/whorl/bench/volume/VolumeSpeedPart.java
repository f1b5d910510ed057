package dev.whorl.bench.volume;

import dev.whorl.bench.nbd.ServerProcess;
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
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Option;

/** {@code volume serve} beside {@code qemu-nbd} on a raw file, under fio. */
public final class VolumeSpeedPart implements Part {
  private static final Subject WHORL =
      new Subject.Described("whorl", Role.OURS, "weak persistence, the default");
  private static final Subject QEMU =
      new Subject.Described(
          "qemu-nbd", Role.PEER, "a raw file, through the page cache as the volume is");

  @Option(
      names = "--volume-gib",
      paramLabel = "N",
      split = ",",
      description = "volume-speed: how much data to write, and then read from.")
  private List<Integer> sizes = List.of(1, 10);

  @Override
  public void prepare() throws IOException {
    Checkout.runScript("lib/install-missing", List.of("fio"));
    Checkout.runScript("lib/install-missing", List.of("qemu-nbd", "qemu-utils"));
    Files.createDirectories(defaultDirectory());
  }

  @Override
  public Path defaultDirectory() {
    return Checkout.data();
  }

  @Override
  public void run(int run, Path scratch, Recorder recorder) throws IOException {
    for (int gibibytes : sizes) {
      for (Subject subject : Part.inTurn(List.of(WHORL, QEMU), run)) {
        Programs.run("sync", "--file-system", scratch.toString());
        try (Scratch folder = new Scratch(scratch);
            ServerProcess server = start(subject, folder.path(), gibibytes + "G")) {
          String suffix = ", " + gibibytes + " GiB";
          double writes = server.fio("--rw=write", "--bs=1m", "--iodepth=4", "--refill_buffers");
          double reads =
              server.fio("--rw=randread", "--bs=4k", "--iodepth=16", "--time_based", "--runtime=8");
          recorder.add(
              "sequential writes" + suffix, subject, Map.of(), Unit.MEBIBYTES_PER_SECOND, writes);
          recorder.add(
              "random reads" + suffix, subject, Map.of(), Unit.MEBIBYTES_PER_SECOND, reads);
          recorder.add(
              "memory" + suffix, subject, Map.of(), Unit.MEBIBYTES, server.peakMebibytes());
        }
      }
    }
  }

  private static ServerProcess start(Subject subject, Path folder, String size) throws IOException {
    Path data = folder.resolve("data");
    Path socket = folder.resolve("socket");
    if (subject.equals(WHORL)) {
      Programs.run(Checkout.whorl("volume", "create", data, "--size", size));
      return new ServerProcess(Checkout.whorl("volume", "serve", data, "--socket", socket), socket);
    }
    Programs.run("truncate", "--size", size, data.toString());
    return new ServerProcess(
        new ProcessBuilder(
            "qemu-nbd",
            "--format=raw",
            "--cache=writeback",
            "--persistent",
            "--shared=4",
            "--socket=" + socket,
            data.toString()),
        socket);
  }
}
