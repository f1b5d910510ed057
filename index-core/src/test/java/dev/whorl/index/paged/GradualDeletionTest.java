package dev.whorl.index.paged;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GradualDeletionTest {
  private static final long BYTES = 100 << 20;

  @TempDir Path directory;

  @Test
  void aLargeFileLosesItsNameAtOnceAndItsBytesPieceByPieceOnceReleased() throws Exception {
    Path path = directory.resolve("run");
    try (RandomAccessFile held = new RandomAccessFile(path.toFile(), "rw")) {
      held.setLength(BYTES);
      Runnable release = GradualDeletion.unlink(Disk.local(), path);
      assertThat(path).doesNotExist();
      assertThat(held.length()).as("while lookups may still read it").isEqualTo(BYTES);
      release.run();
      awaitCleanup();
      assertThat(held.length()).as("what three pieces leave to closing").isEqualTo(4 << 20);
    }
  }

  @Test
  void aSmallOrMissingFileIsSimplyDeleted() throws Exception {
    Path path = directory.resolve("run");
    try (RandomAccessFile held = new RandomAccessFile(path.toFile(), "rw")) {
      held.setLength(BYTES / 2);
      GradualDeletion.unlink(Disk.local(), path).run();
      GradualDeletion.unlink(Disk.local(), path).run();
      awaitCleanup();
      assertThat(path).doesNotExist();
      assertThat(held.length()).isEqualTo(BYTES / 2);
    }
  }

  private static void awaitCleanup() throws InterruptedException {
    for (Thread thread : Thread.getAllStackTraces().keySet()) {
      if (thread.getName().equals("whorl-index-cleanup")) {
        thread.join();
      }
    }
  }
}
