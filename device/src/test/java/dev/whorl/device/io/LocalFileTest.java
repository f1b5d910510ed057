package dev.whorl.device.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.device.testing.ChildJvm;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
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
      disk.delete(path);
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
        if (round % 10 == 0) {
          file.sync();
        }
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
    assertThatThrownBy(file::sync).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void aReadThatCloseOvertakesIsNotTakenForDamage() throws Exception {
    Path path = Files.write(directory.resolve("file"), new byte[1]);
    try (ExecutorService threads = Executors.newSingleThreadExecutor()) {
      for (int round = 0; round < 100; round++) {
        DiskFile file = disk.open(path, Disk.Access.READ);
        CountDownLatch reading = new CountDownLatch(1);
        Future<?> reader =
            threads.submit(
                () -> {
                  while (true) {
                    reading.countDown();
                    file.read(ByteBuffer.allocate(1), 0);
                  }
                });
        reading.await();
        file.close();
        assertThatThrownBy(reader::get).hasCauseInstanceOf(IllegalStateException.class);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"false, UPDATE", "true, UPDATE", "false, CREATE", "true, CREATE"})
  void anInterruptedThreadStaysWithAFileThatWasReplaced(boolean direct, Disk.Access access)
      throws IOException {
    Path path = Files.createFile(directory.resolve("file"));
    Path link = Files.createLink(directory.resolve("link"), path);
    try (DiskFile file = direct ? disk.openDirect(path, access) : disk.open(path, access);
        Arena arena = Arena.ofConfined()) {
      disk.rename(Files.writeString(directory.resolve("next"), "successor"), path);
      Pages pages = Pages.allocate(arena, 2);
      pages.segment().fill((byte) 7);
      Thread.currentThread().interrupt();
      try {
        pages.write(file, 0, 0, 2);
        file.truncate(Pages.BYTES);
        try (Mapping mapping = file.map(0, Pages.BYTES)) {
          mapping.segment().set(ValueLayout.JAVA_BYTE, 0, (byte) 9);
        }
        file.sync();
        pages.read(file, 0, 0, 1);
      } finally {
        assertThat(Thread.interrupted()).isTrue();
      }
      assertThat(pages.segment().get(ValueLayout.JAVA_BYTE, 0)).isEqualTo((byte) 9);
    }
    assertThat(Files.readAllBytes(link)).hasSize(Pages.BYTES).startsWith(9, 7);
    assertThat(path).hasContent("successor");
  }

  @Test
  void aFileForReadingHoldsOneDescriptorAndOutlivesItsName() throws IOException {
    Path path = Files.write(directory.resolve("file"), new byte[] {5});
    try (DiskFile file = disk.open(path, Disk.Access.READ)) {
      assertThat(Descriptors.count(path.toRealPath().toString())).isEqualTo(1);
      disk.delete(path);
      ByteBuffer read = ByteBuffer.allocate(1);
      Thread.currentThread().interrupt();
      try {
        file.read(read, 0);
      } finally {
        assertThat(Thread.interrupted()).isTrue();
      }
      assertThat(read.array()).containsExactly(5);
    }
  }

  /** On one carrier, repeats a call until a second virtual thread gets to run. */
  static final class OneCarrier {
    private OneCarrier() {}

    public static void main(String[] arguments) throws InterruptedException {
      System.setProperty("jdk.virtualThreadScheduler.parallelism", "1");
      try (DiskFile file = Disk.local().openDirect(Path.of(arguments[0]), Disk.Access.CREATE)) {
        Pages page = Pages.allocate(Arena.global(), 1);
        page.write(file, 0, 0, 1);
        Runnable call =
            arguments[1].equals("read") && file.isDirect()
                ? () -> page.read(file, 0, 0, 1)
                : file::sync;
        CountDownLatch started = new CountDownLatch(1);
        AtomicBoolean overtaken = new AtomicBoolean();
        Thread busy =
            Thread.startVirtualThread(
                () -> {
                  while (!overtaken.get()) {
                    call.run();
                    started.countDown();
                  }
                });
        started.await();
        Thread.startVirtualThread(() -> overtaken.set(true));
        System.out.println(busy.join(Duration.ofSeconds(100)) ? "overtaken" : "starved");
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"read", "sync"})
  void aVirtualThreadThatWaitsForTheDeviceLetsOthersRun(String call) throws IOException {
    try (ChildJvm child =
        ChildJvm.start(OneCarrier.class, directory.resolve("file").toString(), call)) {
      assertThat(child.readAll()).containsExactly("overtaken");
    }
  }

  @Test
  void readsWritesAndSyncsAllocateNothing() {
    try (DiskFile file = disk.openDirect(directory.resolve("file"), Disk.Access.CREATE);
        Arena arena = Arena.ofConfined()) {
      Pages page = Pages.allocate(arena, 1);
      assertThat(
              Allocation.bytesPerCall(
                  () -> {
                    page.write(file, 0, 0, 1);
                    file.sync();
                    page.read(file, 0, 0, 1);
                  }))
          .isZero();
    }
  }

  @Test
  void freeSpaceIsThatOfTheFileSystemOrUnknown() throws IOException {
    assertThat(disk.freeBytes(directory))
        .isBetween(1L, Files.getFileStore(directory).getTotalSpace());
    assertThat(disk.freeBytes(directory.resolve("missing"))).isEqualTo(Long.MAX_VALUE);
  }

  @Test
  void aFullDiskTellsTheSpaceNeededAndLeft() {
    assertThat(new DiskFullException("log", 1_048_576, 4096, new IOException()))
        .hasMessageStartingWith(
            "no space left to write log: 1,048,576 bytes are needed and 4,096 are left");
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
