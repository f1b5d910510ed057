package dev.whorl.bench.paper;

import dev.whorl.bench.model.DeviceModel;
import dev.whorl.bench.model.ModelledDisk;
import dev.whorl.bench.model.Usage;
import dev.whorl.bench.run.Scratch;
import dev.whorl.bench.stream.BackupStream;
import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexStatistics;
import dev.whorl.index.engine.Engine;
import java.io.IOException;
import java.nio.file.Path;

/**
 * One stream put through a new index, with every verdict checked. Each generation is a backup: it
 * has a stream of its own, and ends with a sync.
 *
 * @param realSeconds the time that passed, which on a modelled device is the processor's
 * @param usage what the modelled device did, if there was one
 */
record Replay(double realSeconds, Usage usage, IndexStatistics statistics) {
  /** An index takes about 50 bytes a key on its device, and gets a tenth of that in memory. */
  private static final long MEMORY_BYTES_PER_KEY = 5;

  private static final long LEAST_MEMORY_BYTES = 256 << 10;

  static long memoryBytes(BackupStream stream) {
    return Math.max(LEAST_MEMORY_BYTES, stream.distinct() * MEMORY_BYTES_PER_KEY);
  }

  /** Replays on a model of the device. */
  static Replay modelled(
      BackupStream stream, DeviceModel device, IndexOptions options, Path scratch)
      throws IOException {
    return modelled(stream, device, device, options, scratch);
  }

  /** The same, with an index that takes the device to be like {@code told}. */
  static Replay modelled(
      BackupStream stream, DeviceModel device, DeviceModel told, IndexOptions options, Path scratch)
      throws IOException {
    ModelledDisk disk = new ModelledDisk(device);
    Path directory = scratch.resolve("index");
    try (FingerprintIndex index = open(disk, directory, stream, told, options)) {
      Usage opening = disk.usage();
      double seconds = feed(stream, index);
      IndexStatistics statistics = index.statistics();
      if (device.isMapped()) {
        // The filter that lazy lookup asks here is the table's own tags, which are on the device.
        disk.chargeLoads(
            statistics.deviceLookups() + statistics.filterRejections() + statistics.waited());
      }
      return new Replay(seconds, disk.usage().since(opening), statistics);
    } finally {
      Scratch.delete(directory);
    }
  }

  /** Replays on whatever holds {@code scratch}, which the index takes to be like {@code device}. */
  static Replay measured(
      BackupStream stream, DeviceModel device, IndexOptions options, Path scratch)
      throws IOException {
    Path directory = scratch.resolve("index");
    try (FingerprintIndex index = open(Disk.local(), directory, stream, device, options)) {
      return new Replay(feed(stream, index), Usage.NONE, index.statistics());
    } finally {
      Scratch.delete(directory);
    }
  }

  /** Real and virtual time together. */
  double seconds() {
    return realSeconds + usage.seconds();
  }

  private static FingerprintIndex open(
      Disk disk, Path directory, BackupStream stream, DeviceModel device, IndexOptions options) {
    return Engine.open(
        disk,
        directory,
        options.withStore(device.store()).withMemoryBytes(memoryBytes(stream)),
        device.profile());
  }

  private static double feed(BackupStream stream, FingerprintIndex index) {
    long start = System.nanoTime();
    for (int generation = 0; generation < stream.generations(); generation++) {
      backUp(stream, stream.start(generation), stream.end(generation), index);
    }
    double seconds = (System.nanoTime() - start) / 1e9;
    if (index.size() != stream.distinct()) {
      throw new IllegalStateException(
          "the index holds " + index.size() + " keys, not " + stream.distinct());
    }
    return seconds;
  }

  /** Puts a range of the stream through the index, checks every verdict, and syncs. */
  static void backUp(BackupStream stream, int from, int to, FingerprintIndex index) {
    byte[] fingerprint = new byte[BackupStream.FINGERPRINT_BYTES];
    int[] verdicts = {0};
    try (FingerprintStream lookups =
        index.stream(
            (ticket, earlier) -> {
              stream.check(from + (int) ticket, earlier);
              verdicts[0]++;
            })) {
      for (int position = from; position < to; position++) {
        stream.fingerprint(position, fingerprint, 0);
        lookups.submit(fingerprint, 0, stream.value(position));
      }
    }
    index.sync();
    if (verdicts[0] != to - from) {
      throw new IllegalStateException(
          (to - from) + " fingerprints got " + verdicts[0] + " verdicts");
    }
  }
}
