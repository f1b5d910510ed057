package dev.whorl.index.log;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.io.Disk;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;

/** Refusals for lack of space, which say how much is needed and how much is left. */
public final class FullDisk {
  private FullDisk() {}

  /** Restates a write's failure with the sizes. */
  public static DiskFullException measured(
      Disk disk, Path file, long neededBytes, DiskFullException failure) {
    return new DiskFullException(
        file.toString(),
        neededBytes,
        freeBytes(disk, file),
        Objects.requireNonNull(failure.getCause()));
  }

  /** Refuses work that would fill the disk before it ended. */
  public static void require(Disk disk, Path file, long neededBytes) {
    long free = freeBytes(disk, file);
    if (free < neededBytes) {
      throw new DiskFullException(
          file.toString(), neededBytes, free, new IOException("No space left on device"));
    }
  }

  private static long freeBytes(Disk disk, Path file) {
    return disk.freeBytes(Objects.requireNonNull(file.toAbsolutePath().getParent()));
  }
}
