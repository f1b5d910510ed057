package dev.whorl.index.engine;

import dev.whorl.device.io.Pages;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.lookup.Counts;

/** What stays the same for as long as an index is open. */
record Setting(IndexFiles files, IndexOptions options, DeviceProfile device, Counts counts) {
  /** The share of the budget for fingerprints that wait in streams. */
  long streamBytes() {
    return Math.min(options.memoryBytes() / 8, 8 << 20);
  }

  /** The size of the buffer through which the log is scanned. */
  int scanPages() {
    return Math.clamp(options.memoryBytes() / 32 / Pages.BYTES, 1, 256);
  }
}
