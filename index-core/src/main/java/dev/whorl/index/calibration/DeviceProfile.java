package dev.whorl.index.calibration;

import dev.whorl.device.io.Pages;
import dev.whorl.index.Store;

/**
 * What was measured of a device.
 *
 * @param readMicros the median time of one random 4 KiB read
 * @param readP99Micros its 99th percentile
 * @param readsInFlight how many reads at once it pays to send; 1 where they only queue
 * @param parallelSpeedup the rate with that many in flight, over the rate with one
 * @param syncMicros the time to make a small write durable
 * @param dramMicros the time of one load that misses the processor's caches
 */
public record DeviceProfile(
    Medium medium,
    double readMicros,
    double readP99Micros,
    int readsInFlight,
    double parallelSpeedup,
    double sequentialBytesPerSecond,
    double syncMicros,
    double dramMicros) {
  /** How the device is reached. */
  public enum Medium {
    /** Persistent memory, mapped with {@code MAP_SYNC}. */
    DAX,
    /** A file system in DRAM, such as tmpfs. */
    MEMORY,
    /** A block device, measured with direct I/O. */
    DIRECT,
    /**
     * A block device whose file system refuses direct I/O, so that its read figures are typical
     * ones, not measured.
     */
    BUFFERED
  }

  /** A typical device for a store, with the paper's latencies, for where none can be measured. */
  public static DeviceProfile typical(Store store) {
    return switch (store) {
      case HDD -> new DeviceProfile(Medium.DIRECT, 11_494, 25_000, 1, 1, 150e6, 20_000, 0.13);
      case SSD -> new DeviceProfile(Medium.DIRECT, 141, 400, 16, 6, 500e6, 1_000, 0.13);
      default -> new DeviceProfile(Medium.DAX, 0.8, 2, 1, 1, 4e9, 1, 0.13);
    };
  }

  boolean isByteAddressable() {
    return medium == Medium.DAX || medium == Medium.MEMORY;
  }

  /** How many pages the device transfers in the time that it takes to start a read. */
  public int pagesPerLatency() {
    return Math.clamp((long) (readMicros * 1e-6 * sequentialBytesPerSecond / Pages.BYTES), 1, 4096);
  }
}
