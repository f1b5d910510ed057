package dev.whorl.pipeline.lease;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.LockedException;
import dev.whorl.device.io.Disk;
import dev.whorl.pipeline.storage.DirectoryStorage;
import dev.whorl.pipeline.storage.Storage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LeaseTest {
  private static final Owner REMOTE = new Owner("m", "b", "v", 1, 1);
  private static final Duration DAY = Duration.ofDays(1);

  @TempDir Path folder;

  private Storage storage() {
    return new DirectoryStorage(Disk.local(), folder);
  }

  private Lease take(Owner owner, boolean forKeys) {
    return Lease.take(storage(), owner, forKeys, () -> {});
  }

  private void leave(Owner owner, Duration age) throws IOException {
    String file = new LeaseName("0".repeat(32), false, owner).file();
    storage().touch(List.of(file));
    Files.setLastModifiedTime(folder.resolve(file), FileTime.from(Instant.now().minus(age)));
  }

  private boolean isWaitedFor() {
    try (Lease lease = take(Owner.current(), false)) {
      return lease.oldestOther(DAY).isPresent();
    }
  }

  @Test
  void aProcessOfThisMachineIsWaitedForUntilItDies() throws IOException {
    Process child = new ProcessBuilder("sleep", "600").start();
    try {
      String stat = Files.readString(Path.of("/proc", Long.toString(child.pid()), "stat"));
      long start = Long.parseLong(stat.substring(stat.indexOf(") ") + 2).split(" ", -1)[19]);
      Owner self = Owner.current();
      leave(
          new Owner(self.machine(), self.boot(), self.view(), child.pid(), start),
          Duration.ofHours(20));
      assertThat(isWaitedFor()).isTrue();
    } finally {
      child.destroyForcibly().onExit().join();
    }
    assertThat(isWaitedFor()).isFalse();
    assertThat(folder.resolve("leases")).isEmptyDirectory();
  }

  @Test
  void anotherHostIsWaitedForUntilItHasBeenSilentTooLong() throws IOException {
    leave(REMOTE, DAY.multipliedBy(5));
    Path beat = Files.createFile(folder.resolve("leases/" + "0".repeat(32) + ".beat"));
    assertThat(isWaitedFor()).isTrue();

    Files.setLastModifiedTime(beat, FileTime.from(Instant.now().minus(DAY.multipliedBy(2))));
    assertThat(isWaitedFor()).isFalse();
  }

  @Test
  void anEarlierBootIsGivenUpAfterAQuarterOfAnHour() throws IOException {
    Owner earlier = new Owner(Owner.current().machine(), "b", "v", 1, 1);
    leave(earlier, Duration.ofMinutes(10));
    assertThat(isWaitedFor()).isTrue();
    leave(earlier, Duration.ofMinutes(20));
    assertThat(isWaitedFor()).isFalse();
  }

  @Test
  void keysAreChangedByOneAtATime() {
    try (Lease _ = take(REMOTE, true);
        Lease _ = take(Owner.current(), false)) {
      assertThatThrownBy(() -> take(Owner.current(), true)).isInstanceOf(LockedException.class);
    }
    take(Owner.current(), true).close();
  }
}
