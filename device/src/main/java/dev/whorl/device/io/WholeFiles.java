package dev.whorl.device.io;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Consumer;

/** Files that are read and replaced in one piece. */
public final class WholeFiles {
  /** Ends the name of a file that is still being written. After a crash such a file is garbage. */
  public static final String TEMPORARY_SUFFIX = ".tmp";

  private WholeFiles() {}

  /**
   * Reads a file.
   *
   * @throws DamagedException if it is longer than {@code limitBytes}
   */
  public static byte[] read(Disk disk, Path path, int limitBytes) {
    try (DiskFile file = disk.open(path, Disk.Access.READ)) {
      long size = file.size();
      if (size > limitBytes) {
        throw new DamagedException(
            path.toString(), "it has " + size + " bytes, over the limit of " + limitBytes);
      }
      ByteBuffer bytes = ByteBuffer.allocate((int) size);
      file.read(bytes, 0);
      return bytes.array();
    }
  }

  /** Creates or replaces a file durably. After a crash it holds the old bytes or the new. */
  public static void replace(Disk disk, Path path, ByteBuffer bytes) {
    replace(disk, path, file -> file.write(bytes, 0));
  }

  /** The same for a file that {@code writer} fills piece by piece. */
  public static void replace(Disk disk, Path path, Consumer<DiskFile> writer) {
    replace(disk, path, path.resolveSibling(path.getFileName() + TEMPORARY_SUFFIX), writer);
  }

  /** The same through a temporary file of the caller's choice, for a file that others write too. */
  public static void replace(Disk disk, Path path, Path temporary, Consumer<DiskFile> writer) {
    try (DiskFile file = disk.open(temporary, Disk.Access.CREATE)) {
      writer.accept(file);
      file.sync();
    } catch (DiskFullException e) {
      disk.delete(temporary);
      throw e;
    }
    disk.rename(temporary, path);
    disk.syncDirectory(Objects.requireNonNull(path.toAbsolutePath().getParent()));
  }
}
