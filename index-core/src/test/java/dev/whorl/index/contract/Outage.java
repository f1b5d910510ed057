package dev.whorl.index.contract;

import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.Luck;
import java.nio.file.Path;
import java.util.random.RandomGenerator;

/** What a power cut leaves of the unsynced writes on the log's device, and on the table's. */
enum Outage {
  NOTHING_KEPT(Luck.NONE, Luck.NONE),
  MIXED(Luck.MIXED, Luck.MIXED),
  LOG_KEPT(Luck.ALL, Luck.NONE),
  TABLE_KEPT(Luck.NONE, Luck.ALL),
  /** The table's device loses even what was synced, as one in DRAM does. */
  TABLE_GONE(Luck.MIXED, Luck.NONE);

  private final Luck log;
  private final Luck table;

  Outage(Luck log, Luck table) {
    this.log = log;
    this.table = table;
  }

  /** One for two devices. A rebuild is slow, so that comes seldom. */
  static Outage draw(RandomGenerator random) {
    return switch (random.nextInt(12)) {
      case 0 -> TABLE_GONE;
      case 1, 2 -> LOG_KEPT;
      case 3, 4 -> TABLE_KEPT;
      default -> MIXED;
    };
  }

  /** The image of a disk whose folder with this name is on the table's device. */
  CrashingDisk strike(CrashingDisk disk, String tableFolder, Path into, RandomGenerator random) {
    CrashingDisk image =
        disk.powerLoss(into, random, folder -> folder.endsWith(tableFolder) ? table : log);
    if (this == TABLE_GONE) {
      Path folder = image.root().resolve(tableFolder);
      image.list(folder).forEach(name -> image.delete(folder.resolve(name)));
      image.syncDirectory(folder);
    }
    return image;
  }
}
