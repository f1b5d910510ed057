package dev.whorl.pipeline.storage;

import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;

class DirectoryStorageTest implements StorageContract {
  @TempDir(factory = InMemory.class)
  Path folder;

  @Override
  public Storage storage() {
    return new DirectoryStorage(Disk.local(), folder);
  }
}
