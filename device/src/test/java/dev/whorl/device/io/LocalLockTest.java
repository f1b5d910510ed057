package dev.whorl.device.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.LockedException;
import dev.whorl.device.testing.ChildJvm;
import dev.whorl.device.testing.OtherProcess;
import java.io.IOException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class LocalLockTest {
  @TempDir Path directory;

  /** Tries the lock, says how that went, and keeps it. */
  static final class Holder {
    private Holder() {}

    public static void main(String[] arguments) throws IOException {
      try (Disk.Lock _ = Disk.local().lock(Path.of(arguments[0]))) {
        System.out.println("locked");
        ChildJvm.awaitDeath();
      } catch (LockedException e) {
        System.out.println(e.getMessage());
      }
    }
  }

  /** Locks a whole file with nothing but a POSIX lock, as release 0.1.0 does. */
  static final class PlainHolder {
    private PlainHolder() {}

    public static void main(String[] arguments) throws IOException {
      try (FileChannel channel =
          FileChannel.open(
              Path.of(arguments[0]), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
        System.out.println(channel.tryLock() == null ? "refused" : "locked");
        ChildJvm.awaitDeath();
      }
    }
  }

  @Test
  void aCopyInThisProcessKeepsTheLockAndIsNotLockedItself() throws IOException {
    Path deep = Files.createDirectories(directory.resolve(("x".repeat(200) + "/").repeat(10)));
    Path file = deep.resolve("lock");
    try (Disk.Lock _ = Disk.local().lock(file)) {
      Path copy = OtherProcess.copy(deep, directory.resolve("copy"));
      assertThat(OtherProcess.canLock(file)).isFalse();
      assertThat(OtherProcess.canLock(copy.resolve("lock"))).isTrue();
      assertThat(Disk.local().list(deep)).containsExactly("lock");
      assertThat(file).as("a lock needs no space").isEmptyFile();
    }
    assertThat(OtherProcess.canLock(file)).isTrue();
  }

  @Test
  void theLockFollowsItsDirectoryAndOutlastsOtherLocks() throws IOException {
    Path before = Files.createDirectory(directory.resolve("before"));
    try (Disk.Lock _ = Disk.local().lock(before.resolve("lock"))) {
      Path file = Files.move(before, directory.resolve("after")).resolve("lock");
      assertThat(Files.readAllBytes(file)).isEmpty();
      Disk.local().lock(directory.resolve("lock")).close();
      assertThat(OtherProcess.canLock(file)).isFalse();
    }
  }

  @Test
  void anotherClassLoaderIsRefusedAndReleasesNothing() throws Exception {
    Path file = directory.resolve("lock");
    URL[] classes = {Disk.class.getProtectionDomain().getCodeSource().getLocation()};
    try (Disk.Lock _ = Disk.local().lock(file)) {
      assertThat(Files.readAllBytes(file)).isEmpty();
      try (URLClassLoader loader =
          new URLClassLoader(classes, ClassLoader.getPlatformClassLoader())) {
        Class<?> type = loader.loadClass(Disk.class.getName());
        Object disk = type.getMethod("local").invoke(null);
        Method lock = type.getMethod("lock", Path.class);
        assertThatThrownBy(() -> lock.invoke(disk, file))
            .cause()
            .hasMessageContaining("this process");
        ((AutoCloseable) lock.invoke(disk, directory.resolve("other"))).close();
      }
      assertThat(OtherProcess.canLock(file)).isFalse();
    }
  }

  @Test
  void aPlainPosixLockExcludesAndIsExcluded() throws IOException {
    Path file = directory.resolve("lock");
    try (ChildJvm child = ChildJvm.start(PlainHolder.class, file.toString())) {
      assertThat(child.readLine()).isEqualTo("locked");
      assertThatThrownBy(() -> Disk.local().lock(file)).isInstanceOf(LockedException.class);
    }
    try (Disk.Lock _ = Disk.local().lock(file);
        ChildJvm child = ChildJvm.start(PlainHolder.class, file.toString())) {
      assertThat(child.readLine()).isEqualTo("refused");
    }
  }

  @Test
  void aProgramThatLocksAllOfTheGuardsDeviceKeepsNobodyOut() throws IOException {
    Path standIn = directory.resolve("device");
    try (ChildJvm child = ChildJvm.start(PlainHolder.class, standIn.toString())) {
      assertThat(child.readLine()).isEqualTo("locked");
      try (AsynchronousFileChannel device =
          AsynchronousFileChannel.open(
              standIn, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
        assertThat(LockGuard.tryTake(Files.createFile(directory.resolve("lock")), device))
            .isNotNull();
      }
    }
  }

  @Test
  void aRefusalInThisProcessDoesNotReleaseTheLock() throws IOException {
    Path file = directory.resolve("lock");
    Path alias = Files.createSymbolicLink(directory.resolve("alias"), directory).resolve("lock");
    try (Disk.Lock _ = Disk.local().lock(file)) {
      for (Path path : List.of(file, alias)) {
        assertThatThrownBy(() -> Disk.local().lock(path))
            .isInstanceOf(LockedException.class)
            .hasMessageContaining("this process");
      }
      try (ChildJvm child = ChildJvm.start(Holder.class, file.toString())) {
        assertThat(child.readLine()).contains(directory.toString(), "another process");
      }
    }
  }

  @Test
  void aKilledProcessLeavesNoLock() throws IOException {
    Path file = directory.resolve("lock");
    try (ChildJvm child = ChildJvm.start(Holder.class, file.toString())) {
      assertThat(child.readLine()).isEqualTo("locked");
      assertThatThrownBy(() -> Disk.local().lock(file))
          .isInstanceOf(LockedException.class)
          .hasMessageContaining("another process");
      child.kill();
      assertThatCode(() -> Disk.local().lock(file).close()).doesNotThrowAnyException();
    }
  }

  @Test
  void closingALockTwiceLeavesTheNextHolderAlone() {
    Path file = directory.resolve("lock");
    Disk.Lock first = Disk.local().lock(file);
    first.close();
    try (Disk.Lock _ = Disk.local().lock(file)) {
      first.close();
      assertThatThrownBy(() -> Disk.local().lock(file)).isInstanceOf(LockedException.class);
    }
  }
}
