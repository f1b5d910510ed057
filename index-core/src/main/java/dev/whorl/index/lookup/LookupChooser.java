package dev.whorl.index.lookup;

import dev.whorl.index.calibration.CostModel;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.calibration.Devices;

/**
 * Chooses between eager and lazy for one stream, by equation 8 on the stream's own counts. The
 * lookup that runs is measured, and the other is estimated from it.
 *
 * <p>It keeps a balance of the time that the other lookup would have saved, which never falls below
 * zero. A switch needs that balance to have paid for several reads and some milliseconds, so a
 * stream near the boundary does not flap.
 */
public final class LookupChooser {
  private static final int EPOCH_LOOKUPS = 1024;

  /** On a slow device a few reads are reason enough to think again. */
  private static final int EPOCH_READS = 8;

  private static final double SWITCH_READS = 4;
  private static final double SWITCH_MICROS = 5000;

  /** The other lookup must promise to be this much cheaper, since its cost is only an estimate. */
  private static final double MARGIN = 1.1;

  /** Duplicates that one read of the log would have let wait, at most. */
  private static final int WAITS_PER_READ = 1024;

  private final Devices devices;
  private final DeviceProfile device;
  private final LazySettings settings;
  private final Probe probe;
  private final Costs costs;
  private boolean lazy;
  private int lookups;
  private int duplicates;
  private double balanceMicros;

  /** A chooser that watches the eager reads of a probe and the costs of lazy lookup. */
  public LookupChooser(
      Devices devices, LazySettings settings, Probe probe, Costs costs, boolean lazy) {
    this.devices = devices;
    this.device = devices.log();
    this.settings = settings;
    this.probe = probe;
    this.costs = costs;
    this.lazy = lazy;
  }

  /** Notes a lookup, and returns whether the next one should be lazy. */
  public boolean after(Finder finder, boolean duplicate, int bufferSlots) {
    duplicates += duplicate ? 1 : 0;
    if (++lookups >= EPOCH_LOOKUPS || probe.tableReads + probe.logReads >= EPOCH_READS) {
      choose(finder, bufferSlots);
    }
    return lazy;
  }

  private void choose(Finder finder, int bufferSlots) {
    double saving = lazy ? eagerWouldSave() : lazyWouldSave(finder, bufferSlots);
    balanceMicros = Math.max(0, balanceMicros + saving);
    // A lazy stream earns its savings in bursts, when the buffer is settled. It gets credit until
    // then.
    double credit = lazy ? bufferSlots * device.dramMicros() : 0;
    if (balanceMicros > Math.max(SWITCH_MICROS, SWITCH_READS * device.readMicros()) + credit) {
      lazy = !lazy;
      balanceMicros = 0;
      settings.counts().add(Count.LOOKUP_SWITCHES, 1);
    }
    lookups = 0;
    duplicates = 0;
    probe.tableReads = 0;
    probe.logReads = 0;
    costs.clear();
  }

  private double eagerWouldSave() {
    return micros((double) costs.extraVisits, costs.lazyReads)
        - MARGIN * micros(0, costs.eagerReads);
  }

  private double lazyWouldSave(Finder finder, int bufferSlots) {
    double sharing =
        Math.clamp(
            (double) bufferSlots / finder.buckets(),
            1,
            finder.hasLargeBuckets() ? settings.bucketThreshold() : 1);
    double waits =
        Math.min(duplicates, probe.logReads * WAITS_PER_READ) + (double) probe.tableReads;
    double lazyReads =
        CostModel.lazyReads(devices, (double) probe.tableReads, (double) probe.logReads, sharing);
    return micros(
            0, CostModel.eagerReads(devices, (double) probe.tableReads, (double) probe.logReads))
        - MARGIN * micros(waits * CostModel.VISITS_PER_WAIT, lazyReads);
  }

  /** Equation 8 with its fractions multiplied out, so that epochs can be added up. */
  private double micros(double visits, double reads) {
    return visits * device.dramMicros() + reads * device.readMicros();
  }
}
