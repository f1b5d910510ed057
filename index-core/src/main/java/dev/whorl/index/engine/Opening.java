package dev.whorl.index.engine;

import dev.whorl.device.io.Disk;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.Devices;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogHead;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.lookup.Counts;
import dev.whorl.index.store.StoreProvider;
import org.jspecify.annotations.Nullable;

/**
 * Holds the locks on an index's directories, from the start of an opening until an index takes them
 * over.
 */
final class Opening implements AutoCloseable {
  final IndexFiles files;

  private final IndexOptions options;
  private final Disk.Lock locks;
  private final boolean tableLost;
  private boolean handedOver;

  /** Locks a directory that exists, and the table directory that goes with it. */
  Opening(IndexFiles home, IndexOptions options) {
    if (options.readOnly()) {
      throw new IllegalArgumentException("read-only options cannot change " + home.directory());
    }
    this.options = options;
    Disk.Lock homeLock = home.disk().lock(home.lock());
    try {
      files = Tiers.locate(home, options);
      tableLost = Tiers.isLost(files);
      Disk.Lock tableLock = Tiers.lock(files);
      locks =
          () -> {
            try (homeLock) {
              tableLock.close();
            }
          };
    } catch (RuntimeException | Error e) {
      homeLock.close();
      throw e;
    }
  }

  /** Opens the index, or creates it. Without described devices it measures or remembers them. */
  Index open(@Nullable Devices described, Driver driver) {
    Devices devices = described;
    if (!files.hasLog()) {
      devices = devices != null ? devices : Profiles.measured(files, options.store());
      files.replaceLog(files.newLog(), Shapes.ofNew(devices, options), 1, _ -> {});
    }
    LogHead head = LogHead.read(files.disk(), files.log());
    Shapes.check(files.directory(), head.identity(), options);
    Store store = head.identity().store();
    StoreProvider provider = Stores.provider(store);
    return start(
        new Setting(
            files,
            options,
            devices != null ? devices : Profiles.remembered(files, store),
            provider,
            new Counts()),
        head,
        driver);
  }

  Index migrate(Driver driver) {
    LogHead head = LogHead.read(files.disk(), files.log());
    Shapes.checkRecords(files.directory(), head.identity(), options);
    Devices devices = Profiles.measured(files, options.store());
    LogIdentity next = Shapes.afterMigration(head.identity(), devices, options);
    Setting setting =
        new Setting(files, options, devices, Stores.provider(next.store()), new Counts());
    Migration.run(setting, head, next);
    return start(setting, LogHead.read(files.disk(), files.log()), driver);
  }

  private Index start(Setting setting, LogHead head, Driver driver) {
    try {
      StateReader.refuseNewer(
          files.disk(), files.checkpoint(head.identity().alternate()), CheckpointHead.FRAME);
    } catch (RebuildNeeded _) {
      // Recovery meets the same fault, and mends it.
    }
    // A killed process may have renamed a log or a checkpoint, and nothing may build on that until
    // it is durable.
    files.disk().syncDirectory(files.directory());
    if (files.hasTiers()) {
      files.disk().syncDirectory(files.tableDirectory());
    }
    Tiers.tie(files);
    files.deleteUnfinishedRepair();
    Index index =
        Index.open(
            setting,
            Log.open(
                files.disk(),
                files.log(),
                head,
                setting.store(),
                setting.tailBlocks(),
                setting.counts()),
            driver,
            locks);
    handedOver = true;
    if (tableLost) {
      index.maintenance.noteRebuilt("the table directory of " + files.directory() + " was lost");
    }
    return index;
  }

  @Override
  public void close() {
    if (!handedOver) {
      locks.close();
    }
  }
}
