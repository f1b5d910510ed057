package dev.whorl.index.engine;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import java.nio.file.Path;
import java.util.ServiceLoader;

/** Opens indexes on any {@link Disk}. */
public final class Engine {
  private Engine() {}

  public static FingerprintIndex open(Disk disk, Path directory, IndexOptions options) {
    return ServiceLoader.load(FingerprintIndex.class)
        .findFirst()
        .orElseThrow(
            () -> new StorageException("cannot open " + directory + ": no store is installed"));
  }

  public static boolean exists(Disk disk, Path directory) {
    return disk.exists(directory.resolve("log"));
  }
}
