package dev.whorl.index.calibration;

import dev.whorl.index.Lookup;
import dev.whorl.index.Store;

/**
 * The settings that suit a device.
 *
 * @param lookup how a stream begins; its own counts may change that
 * @param breakEvenRatio the right side of the cost model, for a typical backup on this store
 */
public record Choice(
    Store store, Lookup lookup, int ringSize, int bucketThreshold, double breakEvenRatio) {
  /** No SSD is this slow, and no disk that has to seek is this fast. */
  static final double SEEKING_MICROS = 1500;

  /** Chooses everything for one device. */
  public static Choice of(DeviceProfile device) {
    return of(Devices.of(device));
  }

  /** Chooses everything. The store must suit the slower device, since it reads and writes both. */
  public static Choice of(Devices devices) {
    boolean mapped = devices.log().isByteAddressable() && devices.table().isByteAddressable();
    boolean seeks =
        Math.max(devices.log().readMicros(), devices.table().readMicros()) >= SEEKING_MICROS;
    return of(devices, mapped ? Store.PM : seeks ? Store.HDD : Store.SSD);
  }

  /**
   * Chooses for a store that is given. The dearer a read is beside a cache visit, the more
   * post-lookups it pays to spend on saving one, and the longer a bucket should wait. A ring saves
   * reads of the log, and a bucket reads of the table.
   */
  public static Choice of(Devices devices, Store store) {
    double ratio = CostModel.deviceSide(devices.log());
    int ringSize = Math.clamp(Long.highestOneBit((long) (8 * Math.sqrt(ratio))), 32, 2048);
    int threshold =
        Math.clamp(
            Long.highestOneBit((long) Math.sqrt(CostModel.deviceSide(devices.table()))), 2, 32);
    boolean paged = store == Store.SSD || store == Store.HDD;
    boolean sharesBuckets = store == Store.HDD && !devices.hasFastTable();
    double breakEven = CostModel.typicalWorkloadSide(devices, sharesBuckets ? threshold : 1);
    Lookup lookup = paged && ratio > breakEven ? Lookup.LAZY : Lookup.EAGER;
    return new Choice(store, lookup, ringSize, threshold, breakEven);
  }
}
