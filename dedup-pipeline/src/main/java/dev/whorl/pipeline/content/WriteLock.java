package dev.whorl.pipeline.content;

import dev.whorl.device.io.Disk;
import java.nio.file.Path;

/** The lock of a repository's one writer. It ends with its process, so none is ever left behind. */
final class WriteLock {
  static final String NAME = "lock";

  private WriteLock() {}

  static Disk.Lock take(Disk disk, Path repository) {
    return disk.lock(repository.resolve(NAME));
  }
}
