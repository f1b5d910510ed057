package dev.whorl.index.engine;

import dev.whorl.device.io.Pages;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.lookup.Counts;

/** What stays the same for as long as an index is open. */
record Setting(IndexFiles files, IndexOptions options, DeviceProfile device, Counts counts) {
  /** The share of the budget for fingerprints that wait in streams. */
  long streamBytes(Store store) {
    long bytes = Math.min(options.memoryBytes() / 8, 8 << 20);
    // On an SSD a stream takes less than 1 MiB, and the rest is better spent on the cache.
    return store == Store.SSD
        ? Math.min(bytes, Math.max(2 << 20, options.memoryBytes() / 32))
        : bytes;
  }

  /** The size of the buffer through which the log is scanned. */
  int scanPages() {
    return Math.clamp(options.memoryBytes() / 32 / Pages.BYTES, 1, 256);
  }
}
