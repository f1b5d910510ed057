package dev.whorl.bench.restore;

import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.engine.Engine;
import dev.whorl.pipeline.catalog.IndexOpener;
import java.nio.file.Path;

/** Opens a repository's index on any disk. */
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
