package dev.whorl.bench.model;

import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile;
import java.util.List;

/**
 * What each access to a device costs.
 *
 * @param store the store that suits it
 * @param readMicros the mean time before the first byte of a random read
 * @param writeMicros the same for a write
 * @param overlap how many reads' latencies pass at once, at most
 * @param seeks whether latency depends on where the last access ended
 */
public record DeviceModel(
    String name,
    Store store,
    double readMicros,
    double writeMicros,
    double syncMicros,
    double readBytesPerSecond,
    double writeBytesPerSecond,
    int overlap,
    boolean seeks) {
  // The read latencies are those of the paper's table 1. It gives nothing else, so the rest is
  // typical of each kind of device.
  public static final DeviceModel HDD =
      new DeviceModel("hdd", Store.HDD, 11_494, 11_494, 20_000, 150e6, 150e6, 1, true);
  public static final DeviceModel SSD =
      new DeviceModel("ssd", Store.SSD, 141, 141, 1_000, 500e6, 500e6, 6, false);
  public static final DeviceModel OPTANE =
      new DeviceModel("optane", Store.SSD, 25, 25, 25, 2.4e9, 2e9, 4, false);
  public static final DeviceModel PM =
      new DeviceModel("pm", Store.PM, 0.8, 0.8, 1, 4e9, 2e9, 1, false);

  /** The paper's four devices, slowest first. */
  public static final List<DeviceModel> PAPER = List.of(HDD, SSD, OPTANE, PM);

  private static final double DRAM_MICROS = 0.13;

  /** Half a turn at 7,200 a minute. */
  private static final double ROTATION_MICROS = 4_167;

  private static final double SHORTEST_SEEK_MICROS = 1_000;

  /** The mean square root of the distance between two random points of a unit length. */
  private static final double MEAN_ROOT_DISTANCE = 8.0 / 15;

  /** Whether the processor loads from it directly, so that no read passes through a disk. */
  public boolean isMapped() {
    return store == Store.PM;
  }

  /** What calibration would find. */
  public DeviceProfile profile() {
    return new DeviceProfile(
        isMapped() ? DeviceProfile.Medium.DAX : DeviceProfile.Medium.DIRECT,
        readMicros,
        2 * readMicros,
        overlap == 1 ? 1 : 2 * overlap,
        overlap,
        readBytesPerSecond,
        syncMicros,
        DRAM_MICROS);
  }

  /**
   * The time for the head to reach a place {@code distanceBytes} ahead, or behind if negative. A
   * seek grows with the root of its distance, scaled so that random reads within {@code spanBytes}
   * take {@link #readMicros} on average. A short gap ahead just passes under the head.
   */
  double seekMicros(long distanceBytes, long spanBytes) {
    double fullStroke = (readMicros - ROTATION_MICROS - SHORTEST_SEEK_MICROS) / MEAN_ROOT_DISTANCE;
    double share = Math.min(1, Math.abs((double) distanceBytes) / Math.max(1, spanBytes));
    double seek = ROTATION_MICROS + SHORTEST_SEEK_MICROS + fullStroke * Math.sqrt(share);
    return distanceBytes < 0 ? seek : Math.min(seek, distanceBytes * 1e6 / readBytesPerSecond);
  }
}
