package dev.whorl.device.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.WholeFiles;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.SplittableRandom;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A {@link CrashingDisk} with files that are still open after they have lost their names. */
class DeletedFileTest {
  @TempDir Path directory;
  private CrashingDisk disk;
  private Path path;

  @BeforeEach
  void createFile() {
    disk = new CrashingDisk(directory.resolve("disk"));
    path = disk.root().resolve("file");
    WholeFiles.replace(disk, path, ByteBuffer.wrap(new byte[] {1}));
  }

  private Path afterPowerLoss(CrashingDisk of, String name) {
    return of.powerLoss(directory.resolve(name), new SplittableRandom(1), Luck.NONE)
        .root()
        .resolve("file");
  }

  @Test
  void aReplacedFileIsWrittenAndSyncedApartFromItsSuccessor() {
    try (DiskFile old = disk.open(path, Disk.Access.UPDATE)) {
      WholeFiles.replace(disk, path, ByteBuffer.wrap(new byte[] {2}));
      old.write(ByteBuffer.wrap(new byte[] {3}), 1);
      old.sync();
      ByteBuffer read = ByteBuffer.allocate(2);
      old.read(read, 0);
      assertThat(read.array()).containsExactly(1, 3);
      assertThat(afterPowerLoss(disk, "after")).hasBinaryContent(new byte[] {2});
    }
  }

  @Test
  void aSyncAfterAKillReachesOnlyTheDiskThatGoesOn() {
    try (DiskFile file = disk.open(path, Disk.Access.UPDATE)) {
      disk.delete(path);
      CrashingDisk killed = disk.kill(directory.resolve("killed"));
      file.write(ByteBuffer.wrap(new byte[] {2}), 0);
      file.sync();
      assertThat(killed.list(killed.root())).isEmpty();
      assertThat(afterPowerLoss(killed, "a")).hasBinaryContent(new byte[] {1});
      assertThat(afterPowerLoss(disk, "b")).hasBinaryContent(new byte[] {2});
    }
  }

  @Test
  void aDeletedFileTakesSpaceUntilItIsClosed() {
    assertThat(disk.freeBytes(disk.root())).isEqualTo(Long.MAX_VALUE);
    disk.limitSpace(1);
    assertThat(disk.freeBytes(disk.root())).isZero();
    disk.limitSpace(3 * DiskFile.PAGE_BYTES);
    try (DiskFile _ = disk.open(path, Disk.Access.READ)) {
      disk.delete(path);
      assertThat(disk.freeBytes(disk.root())).isEqualTo(2 * DiskFile.PAGE_BYTES);
    }
    assertThat(disk.freeBytes(disk.root())).isEqualTo(3 * DiskFile.PAGE_BYTES);
  }
}
