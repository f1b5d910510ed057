package dev.whorl.bench.volume;

import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.engine.Engine;
import dev.whorl.volume.table.IndexOpener;
import java.nio.file.Path;

/** Opens a volume's index on any disk, so that its writes are counted too. */
final class EngineOpener implements IndexOpener {
  @Override
  public boolean exists(Disk disk, Path directory) {
    return Engine.exists(disk, directory);
  }

  @Override
  public FingerprintIndex open(Disk disk, Path directory, IndexOptions options) {
    return Engine.open(disk, directory, options);
  }
}
