package dev.whorl.device.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import java.lang.foreign.Arena;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class LocalFileTest {
  private final Disk disk = Disk.local();
  @TempDir Path directory;

  @Test
  void everyCallOfAnInterruptedThreadWorksAndKeepsTheFlag() {
    Thread.currentThread().interrupt();
    try {
      Path path = directory.resolve("a/file");
      disk.createDirectories(path.getParent());
      disk.lock(directory.resolve("lock")).close();
      WholeFiles.replace(disk, path, ByteBuffer.wrap(new byte[] {1, 2, 3}));
      try (DiskFile file = disk.open(path, Disk.Access.UPDATE)) {
        file.truncate(2);
        try (Mapping mapping = file.map(0, 2)) {
          mapping.segment().set(ValueLayout.JAVA_BYTE, 1, (byte) 9);
          mapping.persist(0, 2);
        }
      }
      assertThat(WholeFiles.read(disk, path, 10)).containsExactly(1, 9);
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aStormOfInterruptsHarmsNeitherItsTargetNorAnotherThread(boolean direct) throws Exception {
    Path path = directory.resolve("file");
    try (DiskFile file =
            direct
                ? disk.openDirect(path, Disk.Access.CREATE)
                : disk.open(path, Disk.Access.CREATE);
        ExecutorService threads = Executors.newFixedThreadPool(2)) {
      AtomicReference<Thread> target = new AtomicReference<>();
      Future<?> bystander = threads.submit(() -> writeAndReadBack(file, 0));
      Future<?> interrupted =
          threads.submit(
              () -> {
                target.set(Thread.currentThread());
                writeAndReadBack(file, 8);
              });
      while (!interrupted.isDone()) {
        if (target.get() != null) {
          target.get().interrupt();
        }
        LockSupport.parkNanos(200_000);
      }
      interrupted.get();
      bystander.get();
    }
  }

  private static void writeAndReadBack(DiskFile file, int filePage) {
    try (Arena arena = Arena.ofConfined()) {
      Pages written = Pages.allocate(arena, 8);
      Pages read = Pages.allocate(arena, 8);
      for (int round = 0; round < 300; round++) {
        written.segment().fill((byte) (round + filePage));
        written.write(file, filePage, 0, 8);
        read.read(file, filePage, 0, 8);
        assertThat(read.segment().mismatch(written.segment())).isEqualTo(-1);
      }
    }
  }

  @Test
  void aClosedFileStaysClosed() {
    DiskFile file = disk.open(directory.resolve("file"), Disk.Access.CREATE);
    file.close();
    file.close();
    assertThatThrownBy(file::size).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void failuresNameThePathAndTheCause() {
    Path path = directory.resolve("file");
    assertThatThrownBy(() -> disk.open(path, Disk.Access.READ))
        .isInstanceOf(StorageException.class)
        .hasMessageContainingAll(path.toString(), "No such file");
    try (DiskFile file = disk.open(path, Disk.Access.CREATE)) {
      file.write(ByteBuffer.allocate(10), 0);
      assertThatThrownBy(() -> file.read(ByteBuffer.allocate(11), 0))
          .isInstanceOf(DamagedException.class)
          .hasMessageContaining(path.toString());
    }
  }
}
