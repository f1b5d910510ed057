package dev.whorl.pipeline.catalog;

import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import java.nio.file.Path;

/** Opens indexes. Tests and benchmarks bring their own, to put the index on a simulated disk. */
public interface IndexOpener {
  /** Uses the index's public API, which reaches only the machine's own disk. */
  IndexOpener LOCAL =
      new IndexOpener() {
        @Override
        public boolean exists(Disk disk, Path directory) {
          requireLocal(disk);
          return FingerprintIndex.exists(directory);
        }

        @Override
        public FingerprintIndex open(Disk disk, Path directory, IndexOptions options) {
          requireLocal(disk);
          return FingerprintIndex.open(directory, options);
        }
      };

  /** As {@link FingerprintIndex#exists}. */
  boolean exists(Disk disk, Path directory);

  /** As {@link FingerprintIndex#open(Path, IndexOptions)}. */
  FingerprintIndex open(Disk disk, Path directory, IndexOptions options);

  /** Otherwise a crash test could pass with its index out of the crash's reach. */
  private static void requireLocal(Disk disk) {
    if (!disk.equals(Disk.local())) {
      throw new IllegalStateException("an index on a simulated disk needs an opener of its own");
    }
  }
}
