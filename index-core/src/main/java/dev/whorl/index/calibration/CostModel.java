package dev.whorl.index.calibration;

/**
 * Equation 8 of He, Zhang, Liu and Wang. Lazy lookup wins when
 *
 * <pre>
 * V_device       extra visits to DRAM that lazy makes
 * --------  >  ----------------------------------------
 *  V_DRAM       device reads of eager - those of lazy
 * </pre>
 *
 * Reads that are in flight together count as the fraction of a read's time that each takes. With
 * tiers, the device is the log's, and a read of the table counts as its share of one there.
 */
public final class CostModel {
  /** A fingerprint that waits is visited twice: when it enters the buffer, and by a post-lookup. */
  public static final double VISITS_PER_WAIT = 2;

  /**
   * Duplicates for each run that must be found on the device, assumed until a stream has counts of
   * its own.
   */
  private static final double TYPICAL_RUN = 100;

  /**
   * With a fast table, lazy prefetches only the log blocks that it needs, and so evicts fewer. On
   * generated backups that left it about this share of eager's reads of the log.
   */
  private static final double SAMPLED_LOG_READS = 0.9;

  private CostModel() {}

  /** The left side. */
  public static double deviceSide(DeviceProfile device) {
    return device.readMicros() / device.dramMicros();
  }

  /** The right side; infinite where lazy saves no read. */
  public static double workloadSide(double extraVisits, double eagerReads, double lazyReads) {
    return eagerReads > lazyReads
        ? extraVisits / (eagerReads - lazyReads)
        : Double.POSITIVE_INFINITY;
  }

  /**
   * The reads that lazy would make where eager makes these.
   *
   * @param sharing how many waiting fingerprints one read of the table settles
   */
  public static double lazyReads(
      Devices devices, double tableReads, double logReads, double sharing) {
    return devices.tableWeight() * tableReads / sharing / devices.table().parallelSpeedup()
        + logReads
            * (devices.hasFastTable() ? SAMPLED_LOG_READS : 1)
            / devices.log().parallelSpeedup();
  }

  /** What these reads cost eager, which makes them one by one. */
  public static double eagerReads(Devices devices, double tableReads, double logReads) {
    return devices.tableWeight() * tableReads + logReads;
  }

  /**
   * The right side for a typical backup stream, in which each run costs eager a table read and a
   * log read.
   */
  static double typicalWorkloadSide(Devices devices, double sharing) {
    return workloadSide(
        TYPICAL_RUN * VISITS_PER_WAIT,
        eagerReads(devices, 1, 1),
        lazyReads(devices, 1, 1, sharing));
  }
}
