package dev.whorl.index.lookup;

import dev.whorl.index.calibration.CostModel;
import dev.whorl.index.calibration.Devices;

/** What a stream's lazy lookups have cost since its last choice, and what eager ones would have. */
public final class Costs {
  private final Devices devices;
  long extraVisits;
  double lazyReads;
  double eagerReads;

  public Costs(Devices devices) {
    this.devices = devices;
  }

  /**
   * Notes a batch. Eager would have read the log once for each run and the table once for each run
   * and each miss, as far as the table is not in DRAM, and one after the other.
   */
  void addLazy(Batch batch, int misses) {
    lazyReads += batch.serialReads;
    eagerReads +=
        CostModel.eagerReads(
            devices,
            (double) (batch.windows + misses) * batch.tableLookups / batch.size,
            batch.windows);
  }

  void clear() {
    extraVisits = 0;
    lazyReads = 0;
    eagerReads = 0;
  }
}
