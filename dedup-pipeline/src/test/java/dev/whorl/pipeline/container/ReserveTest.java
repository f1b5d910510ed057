package dev.whorl.pipeline.container;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.storage.Storage;
import dev.whorl.pipeline.store.Site;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReserveTest {
  @Test
  void itCoversAContainerOfTheRepositorysSize(@TempDir Path folder) throws IOException {
    Files.createDirectory(folder.resolve(ContainerId.FOLDER));
    try (RandomAccessFile large =
        new RandomAccessFile(folder.resolve(ContainerId.random().file()).toFile(), "rw")) {
      large.setLength(1 << 30);
    }
    Storage storage = Site.of(Disk.local(), folder).storage();
    try (Containers containers = new Containers(storage, Protection.none())) {
      containers.reserve().grow(1);
      assertThat(storage.list(Reserve.FOLDER)).hasSize(10);
      for (int i = 0; i < 16_384; i++) {
        Files.createFile(folder.resolve(ContainerId.random().file()));
      }
      containers.reserve().grow(16_385);
      assertThat(storage.list(Reserve.FOLDER)).hasSize(18);
      containers.reserve().release();
      assertThat(storage.list(Reserve.FOLDER)).isEmpty();
    }
  }
}
