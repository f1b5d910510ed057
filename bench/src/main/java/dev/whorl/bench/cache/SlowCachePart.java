package dev.whorl.bench.cache;

import dev.whorl.bench.report.Section;
import dev.whorl.bench.result.Device;
import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Role;
import dev.whorl.bench.result.Subject;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.run.Programs;
import dev.whorl.bench.run.Scratch;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.WholeFiles;
import dev.whorl.flashcache.CacheOptions;
import dev.whorl.flashcache.CachePolicy;
import dev.whorl.flashcache.FlashCache;
import dev.whorl.flashcache.WritePolicy;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * The cache before the disk of {@code scripts/slow-disk}: a short run of the clones, and restores.
 */
public final class SlowCachePart implements Part {
  private static final int SAMPLING = 512;
  private static final int PERCENT = 40;
  private static final List<CachePolicy> POLICIES =
      List.of(CachePolicy.LRU, CachePolicy.ARC, CachePolicy.D_LRU, CachePolicy.D_ARC);
  private static final Subject PLAIN =
      new Subject.Described("no cache", Role.PEER, "whorl restore");
  private static final Subject COLD =
      new Subject.Described("cold cache", Role.OURS, "the first restore with --cache-dir");
  private static final Subject WARM = new Subject.Described("warm cache", Role.OURS, "the second");

  private List<Path> images = List.of();

  @Override
  public void prepare() throws IOException {
    images = Checkout.images();
  }

  @Override
  public Path defaultDirectory() {
    return Checkout.slowDisk();
  }

  @Override
  public void run(int run, Path scratch, Recorder recorder) throws IOException {
    Recorder emulated = recorder.labelled(Device.EMULATED, scratch);
    try (Scratch fast = new Scratch(Checkout.data())) {
      replayClones(run, scratch.resolve("origin"), fast.path(), emulated);
      restore(scratch.resolve("repository"), fast.path(), emulated);
    }
  }

  private void replayClones(int run, Path origin, Path fast, Recorder recorder) throws IOException {
    Clones clones = new Clones(images, SAMPLING, false);
    Map<String, String> parameters =
        Map.of(
            CachePart.SIZE,
            Integer.toString(PERCENT),
            CachePart.DUPLICATES,
            Section.figure(clones.duplicatePercent()),
            "requests",
            Integer.toString(clones.requests()));
    for (CachePolicy policy : Part.inTurn(POLICIES, run)) {
      WholeFiles.replace(Disk.local(), origin, ByteBuffer.wrap(clones.start()));
      CacheOptions options =
          CacheOptions.defaults().withPolicy(policy).withWritePolicy(WritePolicy.BACK);
      long size = (long) clones.bytes() * PERCENT / 100;
      try (FlashCache cache = FlashCache.open(origin, fast.resolve(policy.name()), size, options)) {
        double micros = 1e6 * clones.replay(cache) / clones.requests();
        recorder.add(
            CachePart.LATENCY, Policies.subject(policy), parameters, Unit.MICROSECONDS, micros);
      }
    }
  }

  private static void restore(Path repository, Path fast, Recorder recorder) throws IOException {
    if (!Files.exists(repository)) {
      for (Path tar : Checkout.linux("tars", ".tar")) {
        whorl("backup", "-r", repository, "--init", tar);
      }
    }
    Path target = fast.resolve("restored");
    Path cache = fast.resolve("cache");
    for (Subject subject : List.of(PLAIN, COLD, WARM)) {
      List<Object> arguments =
          new ArrayList<>(List.of("restore", "-r", repository, "latest", "-t", target));
      if (!subject.equals(PLAIN)) {
        arguments.addAll(List.of("--cache-dir", cache));
      }
      Programs.run("sync");
      dropFromMemory(repository);
      dropFromMemory(fast);
      long start = System.nanoTime();
      whorl(arguments.toArray());
      double seconds = (System.nanoTime() - start) / 1e9;
      recorder.add("restore the last tar", subject, Map.of(), Unit.SECONDS, seconds);
      Path last = Checkout.linux("tars", ".tar").getLast();
      Programs.run("cmp", last.toString(), target + last.toString());
      Scratch.delete(target);
    }
  }

  private static void dropFromMemory(Path folder) throws IOException {
    Programs.run(
        "find",
        folder.toString(),
        "-type",
        "f",
        "-exec",
        "dd",
        "if={}",
        "iflag=nocache",
        "count=0",
        "status=none",
        ";");
  }

  private static void whorl(Object... arguments) throws IOException {
    ProcessBuilder command = Checkout.whorl(arguments);
    command.environment().remove("WHORL_PASSWORD_FILE");
    command.environment().put("WHORL_PASSWORD", "benchmark");
    Programs.run(command);
  }
}
