package dev.whorl.index;

import dev.whorl.device.StorageException;
import dev.whorl.index.calibration.Folder;
import dev.whorl.index.calibration.Report;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalLong;

/**
 * What was measured of a device, and the settings that suit it. Immutable.
 *
 * <p>{@link IndexPlacement} chooses among several devices, and forecasts an index on them.
 *
 * <p>Whorl implements this interface, and may add methods to it.
 */
public interface Calibration {
  /**
   * Measures the device under a directory, in at most three seconds unless the device stalls. It
   * takes 128 MiB of memory, and a scratch file of up to 256 MiB that it deletes. Nothing else in
   * the directory changes, so it may hold an open index. A new index measures by itself, more
   * briefly.
   *
   * @throws StorageException if the directory is missing, read-only or full
   */
  static Calibration measure(Path directory) {
    return new Report(Folder.measure(directory));
  }

  /** The directory that was measured. */
  Path directory();

  /** The space that was free there, unless the file system does not tell. */
  OptionalLong freeBytes();

  /**
   * How the device is reached: "dax", "memory" (such as tmpfs), "direct", or "buffered". The last
   * is a file system that refuses direct I/O. Reads cannot be measured there, so their figures are
   * typical ones for a device with this cost of a sync.
   */
  String medium();

  /** The median time of a random 4 KiB read; on "dax" and "memory", of a mapped load. */
  double readLatencyMicros();

  /** The 99th percentile of that time. */
  double readLatencyP99Micros();

  /** How many reads it pays to send at once; 1 where they only queue. */
  int readsInFlight();

  /** The rate of reads with that many in flight, over the rate with one. */
  double parallelSpeedup();

  /** The rate of large reads in order. */
  double sequentialBytesPerSecond();

  /** The median time to make a small write durable. */
  double syncMicros();

  /** The time of a load that misses the processor's caches. */
  double dramLatencyMicros();

  /** The left side of the cost model: the latency of a read over that of DRAM. */
  double latencyRatio();

  /**
   * The right side, for a typical backup: the visits to DRAM that lazy lookup adds for each read
   * that it saves, infinite if it saves none. Lazy wins where {@link #latencyRatio} is greater.
   */
  double breakEvenRatio();

  /** The store that suits the device; never {@link Store#AUTO}. */
  Store store();

  /** The lookup that a stream begins with; never {@link Lookup#AUTO}. */
  Lookup lookup();

  /** The size of a locality ring under lazy lookup. */
  int ringSize();

  /** The number of waiting fingerprints at which lazy lookup reads their bucket. */
  int bucketThreshold();

  /** The reasons for the choice, as a few lines for people. The wording may change. */
  List<String> explanation();
}
