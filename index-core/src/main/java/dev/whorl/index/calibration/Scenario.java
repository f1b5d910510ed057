package dev.whorl.index.calibration;

import dev.whorl.device.io.Pages;
import dev.whorl.index.log.LogLayout;

/**
 * An index to forecast, apart from its memory budget.
 *
 * @param fast whether the pm store would keep a record table
 */
public record Scenario(long keys, int keyBytes, int payloadBytes, boolean fast, Devices devices) {
  /**
   * The processor's own work for a key, beside its cache misses: the call, the hash and the
   * comparisons. Nothing measures it, so it is taken to last as long as one visit to DRAM.
   */
  private static final double CALL_VISITS = 1;

  public LogLayout layout() {
    return new LogLayout(keyBytes, payloadBytes);
  }

  /** The processor's time for a key that costs so many visits to DRAM. */
  public double processorMicros(double visits) {
    return (CALL_VISITS + visits) * devices.log().dramMicros();
  }

  /** The time to move bytes in bulk. Writes are not measured, and count as reads do. */
  public static double transferMicros(DeviceProfile device, double bytes) {
    return bytes / device.sequentialBytesPerSecond() * 1e6;
  }

  /**
   * The time to read one page. Where the latency is a mapped load's, the copy comes on top, and a
   * system call. A sync of tmpfs has nothing to write, so it times such a call.
   */
  public static double pageMicros(DeviceProfile device) {
    return device.readMicros()
        + (device.isByteAddressable() ? transferMicros(device, Pages.BYTES) : 0)
        + (device.medium() == DeviceProfile.Medium.MEMORY ? device.syncMicros() : 0);
  }

  /**
   * The time for a key's record, which is written twice: as zeros that take the space, and itself.
   */
  public double logMicrosPerKey() {
    return transferMicros(devices.log(), 2.0 * Pages.BYTES / layout().recordsPerBlock());
  }

  /**
   * The share of absent keys that pass a blocked Bloom filter. The number of keys in a block has a
   * Poisson distribution.
   */
  public static double falsePositives(double keysPerBlock, int blockBits, int probes) {
    if (keysPerBlock > blockBits) {
      return Math.pow(1 - Math.exp(-keysPerBlock * probes / blockBits), probes);
    }
    double share = 0;
    double chance = Math.exp(-keysPerBlock);
    for (int keys = 1; keys < 2 * keysPerBlock + 40; keys++) {
      chance *= keysPerBlock / keys;
      share += chance * Math.pow(1 - Math.pow(1 - 1.0 / blockBits, (double) keys * probes), probes);
    }
    return share;
  }
}
