package dev.whorl.index.contract;

import dev.whorl.device.io.DiskFile;
import dev.whorl.index.log.LogLayout;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** Damages the log of a closed index with 32-byte fingerprints. */
final class LogDamage {
  static final int RECORDS_PER_BLOCK = new LogLayout(32, 0).recordsPerBlock();

  private LogDamage() {}

  static int pageOf(int block) {
    return LogLayout.FIRST_BLOCK_PAGE + block;
  }

  static void flipBlock(Path directory, int block) throws IOException {
    Directories.flip(directory.resolve("log"), pageOf(block) * DiskFile.PAGE_BYTES + 100);
  }

  static void zeroPages(Path directory, int first, int count) throws IOException {
    try (FileChannel log = FileChannel.open(directory.resolve("log"), StandardOpenOption.WRITE)) {
      log.write(
          ByteBuffer.allocate(count * DiskFile.PAGE_BYTES), (long) first * DiskFile.PAGE_BYTES);
    }
  }

  static void zeroCommits(Path directory) throws IOException {
    zeroPages(directory, 0, LogLayout.FIRST_BLOCK_PAGE);
  }

  static void cut(Path directory, long bytes) throws IOException {
    try (FileChannel log = FileChannel.open(directory.resolve("log"), StandardOpenOption.WRITE)) {
      log.truncate(bytes);
    }
  }
}
