package dev.whorl.device.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.LockedException;
import dev.whorl.device.testing.ChildJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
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
