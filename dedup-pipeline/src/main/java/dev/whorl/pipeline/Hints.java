package dev.whorl.pipeline;

/**
 * How a backup uses the sizes that followed a chunk before, to find the next boundary without
 * scanning for it (Ni and Jiang, RapidCDC). Every byte is hashed whichever is chosen, so a wrong
 * hint may cost time or space, but never data.
 *
 * <p>Only {@link #OFF} and {@link #FF_RWT_FPT} cut where a scan would. The cuts of the others
 * depend on the hints that are at hand, so they cut and hash on one thread to stay repeatable.
 */
public enum Hints {
  /** Scans for every boundary, and records no hints. */
  OFF,
  /** Fast-forward: takes the latest hint without a test. */
  FF,
  /** The marker test: the chunk's last byte must be the one that was recorded with its size. */
  FF_MT,
  /** The rolling window test: the one window at the boundary must meet the cut condition. */
  FF_RWT,
  /** The window test, and the chunk's fingerprint must be known already. The default. */
  FF_RWT_FPT
}
