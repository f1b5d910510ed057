package dev.whorl.pipeline.content;

import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.engine.Engine;
import dev.whorl.pipeline.catalog.IndexOpener;
import java.nio.file.Path;

/** Opens the real index on any disk. The device is measured if {@code described} is null. */
public record EngineOpener(DeviceProfile described) implements IndexOpener {
  public static final IndexOpener MEASURING = new EngineOpener(null);

  @Override
  public boolean exists(Disk disk, Path directory) {
    return Engine.exists(disk, directory);
  }

  @Override
  public FingerprintIndex open(Disk disk, Path directory, IndexOptions options) {
    return described == null
        ? Engine.open(disk, directory, options)
        : Engine.open(disk, directory, options, described);
  }
}
