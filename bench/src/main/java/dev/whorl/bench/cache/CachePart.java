package dev.whorl.bench.cache;

import dev.whorl.bench.report.Section;
import dev.whorl.bench.result.Device;
import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.run.Scratch;
import dev.whorl.device.io.AlignedDevice;
import dev.whorl.device.io.Disk;
import dev.whorl.flashcache.CachePolicy;
import dev.whorl.flashcache.CacheStatistics;
import dev.whorl.flashcache.FlashCache;
import dev.whorl.flashcache.WritePolicy;
import dev.whorl.flashcache.flash.Layout;
import dev.whorl.flashcache.serve.CachedDevice;
import dev.whorl.flashcache.serve.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Option;

/** Every policy at four sizes, as a real write-back cache before a modelled disk. */
public final class CachePart implements Part {
  static final String SIZE = "cachePercent";
  static final String DUPLICATES = "duplicatePercent";
  static final String MISSES = "misses";
  static final String READ_HITS = "read hits";
  static final String FLASH_WRITES = "flash writes";
  static final String LATENCY = "latency";
  static final String METADATA = "metadata";

  private static final List<Integer> PERCENTS = List.of(20, 40, 60, 80);

  @Option(
      names = "--cache-sampling",
      paramLabel = "N",
      description = "cache: take one in so many extents of the images.")
  private int sampling = 16;

  private List<Path> images = List.of();

  @Override
  public void prepare() throws IOException {
    if (sampling < 4) {
      throw new IllegalArgumentException("--cache-sampling must be at least 4");
    }
    images = Checkout.images();
  }

  @Override
  public Path defaultDirectory() {
    return Path.of("/dev/shm");
  }

  /** Nearly all is counted, so there is no noise to take a median of. */
  @Override
  public int defaultRuns() {
    return 1;
  }

  @Override
  public void run(int run, Path scratch, Recorder recorder) throws IOException {
    for (boolean unique : List.of(false, true)) {
      measure(new Clones(images, sampling, unique), scratch, recorder);
    }
  }

  static void measure(Clones clones, Path scratch, Recorder recorder) throws IOException {
    Recorder modelled = recorder.labelled(Device.MODELLED, scratch);
    String duplicates = Section.figure(clones.duplicatePercent());
    for (int percent : PERCENTS) {
      Map<String, String> parameters =
          Map.of(
              SIZE,
              Integer.toString(percent),
              DUPLICATES,
              duplicates,
              "workingSetMiB",
              Integer.toString(clones.bytes() >> 20),
              "requests",
              Integer.toString(clones.requests()));
      for (CachePolicy policy : CachePolicy.values()) {
        try (Scratch folder = new Scratch(scratch)) {
          replay(clones, policy, (long) clones.bytes() * percent / 100, folder.path())
              .forEach(
                  (workload, figure) ->
                      modelled.add(
                          workload,
                          Policies.subject(policy),
                          parameters,
                          workload.equals(LATENCY) ? Unit.MICROSECONDS : Unit.PERCENT,
                          figure));
        }
      }
    }
  }

  private static Map<String, Double> replay(
      Clones clones, CachePolicy policy, long size, Path folder) throws IOException {
    ModelledOrigin origin = new ModelledOrigin(clones.start());
    Settings settings = new Settings(WritePolicy.BACK, 0, false, null, false);
    Map<String, Double> figures = new LinkedHashMap<>();
    try (FlashCache cache =
        CachedDevice.open(Disk.local(), folder, origin, Layout.of(policy, size, 0), settings)) {
      double opening = origin.seconds();
      double seconds = clones.replay(cache) + origin.seconds() - opening;
      CacheStatistics all = cache.statistics();
      figures.put(MISSES, 100.0 * (all.requests() - all.hits()) / all.requests());
      figures.put(READ_HITS, 100.0 * (all.reads() - all.readMisses()) / all.reads());
      figures.put(
          FLASH_WRITES, 100.0 * all.flashBytes() / AlignedDevice.BLOCK_BYTES / all.requests());
      figures.put(LATENCY, 1e6 * seconds / clones.requests());
    }
    long metadata = 0;
    for (String name : List.of("cache", "dirty", "state")) {
      metadata += Files.size(folder.resolve(name));
    }
    figures.put(METADATA, 100.0 * metadata / size);
    return figures;
  }
}
