package dev.whorl.index.calibration;

/**
 * What a calibration may spend on a fast device. A slow one gets more time, up to the limits of
 * {@link Calibrator}.
 */
public enum Effort {
  /**
   * For a new index. It assumes the latency of DRAM, since a chase that misses the processor's
   * caches takes more memory than a whole index.
   */
  BRIEF(2 << 20, 3, 5),
  /** For a report. */
  THOROUGH(128 << 20, 25, 100);

  final int fileBytes;
  final int syncs;
  final int phaseMillis;

  Effort(int fileBytes, int syncs, int phaseMillis) {
    this.fileBytes = fileBytes;
    this.syncs = syncs;
    this.phaseMillis = phaseMillis;
  }
}
