package dev.whorl.index.contract;

import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.calibration.Devices;
import dev.whorl.index.engine.Driver;
import dev.whorl.index.engine.Engine;
import java.nio.file.Path;
import java.util.List;

/** The store under test. */
public interface Subject {
  Store store();

  /** The flags that a JVM needs for this store. */
  default List<String> jvmFlags() {
    return List.of();
  }

  /** Whether the store reads pages, and so has a filter and a cache, and streams that wait. */
  default boolean isPaged() {
    return store() == Store.SSD || store() == Store.HDD;
  }

  default FingerprintIndex open(Path directory) {
    return open(directory, IndexOptions.defaults());
  }

  default FingerprintIndex open(Path directory, IndexOptions options) {
    return open(Disk.local(), directory, options);
  }

  /** Describes the device, so that no test waits for a calibration or depends on one. */
  default FingerprintIndex open(Disk disk, Path directory, IndexOptions options) {
    return Engine.open(disk, directory, options.withStore(store()), DeviceProfile.typical(store()));
  }

  /** The same, with a say in who runs the background's steps. */
  default FingerprintIndex open(Disk disk, Path directory, IndexOptions options, Driver driver) {
    return Engine.open(
        disk,
        directory,
        options.withStore(store()),
        Devices.of(DeviceProfile.typical(store())),
        driver);
  }
}
