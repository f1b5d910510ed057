package dev.whorl.index.engine;

import dev.whorl.device.ForeignFileException;
import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexRepair;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.calibration.Devices;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Opens indexes on any {@link Disk}. On any but the machine's own, callers run the background's
 * steps.
 */
public final class Engine {
  private Engine() {}

  /** See {@link FingerprintIndex#open(Path, IndexOptions)}. */
  public static FingerprintIndex open(Disk disk, Path directory, IndexOptions options) {
    return open(disk, directory, options, null, driverFor(disk));
  }

  /** The same on a device that is described, such as a modelled one. */
  public static FingerprintIndex open(
      Disk disk, Path directory, IndexOptions options, DeviceProfile described) {
    return open(disk, directory, options, Devices.of(described), driverFor(disk));
  }

  /** Opens an index with all choices made by the caller. Devices that are null are measured. */
  public static FingerprintIndex open(
      Disk disk, Path directory, IndexOptions options, @Nullable Devices described, Driver driver) {
    IndexFiles home = new IndexFiles(disk, directory);
    if (options.readOnly()) {
      if (!home.hasLog()) {
        home.checkOursOrEmpty();
      }
      return ReadOnlyIndex.open(existing(disk, directory), options, described, driver);
    }
    home.checkOursOrEmpty();
    if (!home.hasLog()) {
      Stores.checkInstalled(options.store());
      var _ = Tiers.locate(home, options);
    }
    disk.createDirectories(directory);
    try (Opening opening = new Opening(home, options)) {
      return opening.open(described, driver);
    }
  }

  /** See {@link FingerprintIndex#migrate}. */
  public static FingerprintIndex migrate(Disk disk, Path directory, IndexOptions options) {
    IndexFiles home = existing(disk, directory);
    Stores.checkInstalled(options.store());
    try (Opening opening = new Opening(home, options)) {
      return opening.migrate(driverFor(disk));
    }
  }

  /** See {@link FingerprintIndex#repair}. */
  public static IndexRepair repair(Disk disk, Path directory, IndexOptions options) {
    IndexFiles home = new IndexFiles(disk, directory);
    home.checkOursOrEmpty();
    try (Opening opening = new Opening(existing(disk, directory), options)) {
      return new Repair(opening, options, driverFor(disk)).run();
    }
  }

  /** See {@link FingerprintIndex#exists}. */
  public static boolean exists(Disk disk, Path directory) {
    return new IndexFiles(disk, directory).hasLog();
  }

  /**
   * Runs one step of an index's background work, and returns false if there is none. With {@code
   * idle} that includes what waits for a pause in the changes.
   */
  public static boolean step(FingerprintIndex index, boolean idle) {
    return ((BaseIndex) index).scheduler.step(idle);
  }

  /** Runs an index's background work to its end. */
  public static void settle(FingerprintIndex index) {
    BaseIndex ours = (BaseIndex) index;
    ours.scheduler.settle(true);
    while (ours instanceof Index writer && writer.maintenance.compactor.isDisposing()) {
      Views.pause();
      ours.scheduler.settle(true);
    }
  }

  private static IndexFiles existing(Disk disk, Path directory) {
    IndexFiles home = new IndexFiles(disk, directory);
    if (!home.hasLog()) {
      throw new ForeignFileException(directory.toString(), "a Whorl index");
    }
    return home;
  }

  private static Driver driverFor(Disk disk) {
    return disk.equals(Disk.local()) ? Driver.THREAD : Driver.CALLER;
  }
}
