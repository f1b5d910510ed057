package dev.whorl.index.engine;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Pages;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.calibration.Devices;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Keys;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.lookup.Counts;
import dev.whorl.index.lookup.EagerLookup;
import dev.whorl.index.store.Background;
import dev.whorl.index.store.StoreProvider;
import dev.whorl.index.store.TableContext;

/** What stays the same for as long as an index is open. */
record Setting(
    IndexFiles files, IndexOptions options, Devices devices, StoreProvider store, Counts counts) {
  /** The share of the budget for fingerprints that wait in streams. */
  long streamBytes() {
    return store.streamBytes(options.memoryBytes());
  }

  /** The size of the buffer through which the log is scanned. */
  int scanPages() {
    return scanPages(options);
  }

  private static int scanPages(IndexOptions options) {
    return Math.clamp(options.memoryBytes() / 64 / Pages.BYTES, 1, 256);
  }

  int tailBlocks() {
    return store.tailBlocks(options.memoryBytes());
  }

  /** What the log and the streams leave of the budget. */
  static long tableMemoryBytes(StoreProvider store, IndexOptions options) {
    return options.memoryBytes()
        - Log.memoryBytes(store.tailBlocks(options.memoryBytes()))
        - store.streamBytes(options.memoryBytes())
        - (long) scanPages(options) * Pages.BYTES;
  }

  TableContext contextFor(Log log, DeadRecords dead, Background background) {
    return new TableContext(
        files.disk(),
        files.tableDirectory(),
        IndexFiles.tablePrefix(log.identity().alternate()),
        log,
        dead,
        devices,
        tableMemoryBytes(store, options),
        counts,
        background,
        options.readOnly());
  }

  Setting withStore(StoreProvider other) {
    return new Setting(files, options, devices, other, counts);
  }

  Setting withFiles(IndexFiles other) {
    return new Setting(other, options, devices, store, counts);
  }

  /** A lookup for one caller of a log with this identity. */
  EagerLookup newLookup(LogIdentity identity, boolean ordered) {
    return new EagerLookup(
        new Keys(identity.keyBytes(), identity.seed()),
        identity.payloadBytes(),
        counts,
        options.stageTimes(),
        ordered);
  }

  /** The failure of a table that a rebuild did not mend. */
  DamagedException stillDamaged(RebuildNeeded fault) {
    return new DamagedException(
        files.directory().toString(), fault.getMessage() + ", even when rebuilt");
  }

  IllegalStateException closed() {
    return new IllegalStateException("the index in " + files.directory() + " is closed");
  }
}
