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

  /** Chooses everything. */
  public static Choice of(DeviceProfile device) {
    Store paged = device.readMicros() >= SEEKING_MICROS ? Store.HDD : Store.SSD;
    return of(device, device.isByteAddressable() ? Store.PM : paged);
  }

  /**
   * Chooses for a store that is given. The dearer a read is beside a cache visit, the more
   * post-lookups it pays to spend on saving one, and the longer a bucket should wait.
   */
  public static Choice of(DeviceProfile device, Store store) {
    double ratio = CostModel.deviceSide(device);
    int ringSize = Math.clamp(Long.highestOneBit((long) (8 * Math.sqrt(ratio))), 32, 2048);
    int threshold = Math.clamp(Long.highestOneBit((long) Math.sqrt(ratio)), 2, 32);
    boolean paged = store == Store.SSD || store == Store.HDD;
    double breakEven = CostModel.typicalWorkloadSide(device, store == Store.HDD ? threshold : 1);
    Lookup lookup = paged && ratio > breakEven ? Lookup.LAZY : Lookup.EAGER;
    return new Choice(store, lookup, ringSize, threshold, breakEven);
  }
}
