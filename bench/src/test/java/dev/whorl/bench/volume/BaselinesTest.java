package dev.whorl.bench.volume;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BaselinesTest {
  private static final int BLOCK = 4096;

  @TempDir Path scratch;

  private static ByteBuffer block(long content) {
    return ByteBuffer.allocate(BLOCK).putLong(0, content + 1);
  }

  @Test
  void aPageCountsOnceForEachSyncThatFindsItWritten() {
    CountingDisk disk = new CountingDisk(false);
    try (DiskFile file = disk.open(scratch.resolve("file"), Disk.Access.CREATE)) {
      file.write(ByteBuffer.allocate(10), BLOCK - 5);
      file.write(ByteBuffer.allocate(10), 0);
      file.sync();
      file.write(ByteBuffer.allocate(1), 0);
    }
    assertThat(disk.bytes()).isEqualTo(3 * BLOCK);
  }

  @Test
  void aShadowedTransactionWritesEachPathOnce() {
    try (Sink sink = new Shadowing(Integer.MAX_VALUE)) {
      sink.write(0, block(0));
      sink.write(BLOCK, block(0));
      // The block, two roots, a page of counts and the superblock.
      assertThat(sink.deviceBytes()).isEqualTo(5 * BLOCK);

      LongStream.range(2, 1000).forEach(i -> sink.write(i * BLOCK, block(i)));
      long before = sink.deviceBytes();
      sink.write(0, block(7));
      // A leaf of the map with its root, the counts and the superblock.
      assertThat(sink.deviceBytes() - before).isEqualTo(4 * BLOCK);
    }
  }
}
