package dev.whorl.index.engine;

import dev.whorl.index.log.Log;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.lookup.Counts;

/**
 * Keeps the device's write cache from filling. A flush takes as long as all that was written since
 * the last, and many devices serve no read meanwhile. So where no caller syncs, the background
 * flushes every few megabytes.
 */
final class FlushPacer {
  private static final long BYTES_BETWEEN_FLUSHES = 8 << 20;

  private final Counts counts;
  private final boolean sharesDevice;
  private long flushes;
  private long flushedBytes;

  /** Paces the log's device, which the table {@code sharesDevice} with or not. */
  FlushPacer(Counts counts, boolean sharesDevice) {
    this.sharesDevice = sharesDevice;
    this.counts = counts;
  }

  /** Flushes if that is due, and returns whether it was. */
  boolean step(Log log) {
    // Each block is written twice: as zeros, and with its records.
    long written =
        (sharesDevice ? counts.sum(Count.TABLE_BYTES_WRITTEN) : 0)
            + 2 * log.count() * log.layout().recordBytes();
    boolean due =
        flushes == log.flushes()
            && flushedBytes > 0
            && written - flushedBytes >= BYTES_BETWEEN_FLUSHES;
    if (due || flushes != log.flushes() || flushedBytes == 0) {
      flushedBytes = written;
    }
    if (due) {
      log.flushDevice();
    }
    flushes = log.flushes();
    return due;
  }
}
