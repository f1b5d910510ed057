package dev.whorl.volume.path;

import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.engine.Engine;
import dev.whorl.volume.table.IndexOpener;
import java.nio.file.Path;

/** Opens the real index on any disk, as if on the described device. */
record EngineOpener(DeviceProfile described) implements IndexOpener {
  @Override
  public boolean exists(Disk disk, Path directory) {
    return Engine.exists(disk, directory);
  }

  @Override
  public FingerprintIndex open(Disk disk, Path directory, IndexOptions options) {
    return Engine.open(disk, directory, options, described);
  }
}
