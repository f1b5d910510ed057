package dev.whorl.bench.volume;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.volume.Persistence;
import dev.whorl.volume.Volume;
import dev.whorl.volume.path.OpenVolume;
import dev.whorl.volume.path.Settings;
import dev.whorl.volume.path.VolumeFolder;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** The subjects that need no class of their own. */
final class Sinks {
  private Sinks() {}

  /** Writes only the blocks that it has never seen, and no metadata: the share of duplicates. */
  static Sink ideal() {
    Set<Long> seen = ConcurrentHashMap.newKeySet();
    return new Sink() {
      @Override
      protected void writeBlocks(long first, ByteBuffer from) {
        IntStream.range(0, blocksIn(from)).forEach(i -> seen.add(contentOf(block(from, i))));
      }

      @Override
      long deviceBytes() {
        return (long) seen.size() * BLOCK_BYTES;
      }
    };
  }

  /** A raw file. */
  static Sink plain(Path folder, Persistence persistence) {
    CountingDisk disk = new CountingDisk(false);
    DiskFile file = disk.open(folder.resolve("raw"), Disk.Access.CREATE);
    return new Sink() {
      @Override
      protected void writeBlocks(long first, ByteBuffer from) {
        file.write(from, first * BLOCK_BYTES);
        if (persistence == Persistence.STRONG) {
          file.sync();
        }
      }

      @Override
      protected void flushBlocks() {
        file.sync();
      }

      @Override
      long deviceBytes() {
        file.sync();
        return disk.bytes();
      }

      @Override
      protected void release() {
        file.close();
      }
    };
  }

  /** The real volume. Unless it {@code merges}, each request has a commit of its own. */
  static Sink volume(Path folder, Persistence persistence, Duration delay, boolean merges) {
    CountingDisk disk = new CountingDisk(merges);
    Settings settings = Settings.of(persistence, delay, 64 << 20, new EngineOpener());
    VolumeFolder.create(Disk.local(), folder, Sink.SIZE, settings);
    return new Sink() {
      private volatile Volume volume = OpenVolume.open(disk, folder, settings);

      @Override
      protected void writeBlocks(long first, ByteBuffer from) {
        if (merges) {
          volume.write(first * BLOCK_BYTES, from);
        } else {
          synchronized (this) {
            volume.write(first * BLOCK_BYTES, from);
            volume.flush();
          }
        }
      }

      @Override
      protected void flushBlocks() {
        volume.flush();
      }

      // Closing also makes the index write its table.
      @Override
      long deviceBytes() {
        volume.close();
        volume = OpenVolume.open(disk, folder, settings);
        return disk.bytes();
      }

      @Override
      protected void release() {
        volume.close();
      }
    };
  }
}
