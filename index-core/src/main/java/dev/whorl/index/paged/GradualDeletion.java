package dev.whorl.index.paged;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Deletes a large run or filter file a piece at a time. Freeing a gigabyte at once stalls the
 * device's reads and syncs for a quarter of a second where the file system discards what it frees.
 *
 * <p>The log is never deleted this way: a reader in another process may still need all of it.
 */
public final class GradualDeletion {
  private static final long PIECE_BYTES = 32 << 20;
  private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  private GradualDeletion() {}

  /** Takes a file's name away, and returns what to run once nobody reads the file any more. */
  public static Runnable unlink(Disk disk, Path path) {
    return unlink(disk, path, () -> disk.delete(path));
  }

  /** The same for a file whose name {@code removal} takes away, as by renaming another over it. */
  static Runnable unlink(Disk disk, Path path, Runnable removal) {
    DiskFile file = openIfLarge(disk, path);
    try {
      removal.run();
    } catch (RuntimeException e) {
      try (file) {
        throw e;
      }
    }
    return file == null
        ? () -> {}
        : () -> Thread.ofPlatform().name("whorl-index-cleanup").daemon().start(() -> shrink(file));
  }

  private static @Nullable DiskFile openIfLarge(Disk disk, Path path) {
    try {
      if (Files.size(path) > 2 * PIECE_BYTES) {
        return disk.open(path, Disk.Access.UPDATE);
      }
    } catch (IOException | StorageException _) {
      // It is deleted at once.
    }
    return null;
  }

  private static void shrink(DiskFile file) {
    try (file) {
      for (long size = file.size() - PIECE_BYTES; size > 0; size -= PIECE_BYTES) {
        file.truncate(size);
        LockSupport.parkNanos(PAUSE_NANOS);
      }
    } catch (StorageException _) {
      // Closing has freed the rest.
    }
  }
}
