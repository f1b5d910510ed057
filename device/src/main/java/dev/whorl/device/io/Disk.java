package dev.whorl.device.io;

import dev.whorl.device.LockedException;
import dev.whorl.device.StorageException;
import java.nio.file.Path;
import java.util.List;

/**
 * Directories of files. A file's bytes are durable after {@link DiskFile#sync}, and its name after
 * {@link #syncDirectory}; a crash loses the two separately. Every failure is a {@link
 * StorageException}.
 */
public interface Disk {
  /** How a file is opened. */
  enum Access {
    /** For reading; it must exist. */
    READ,
    /** For reading and writing; it must exist. */
    UPDATE,
    /** For reading and writing; it is created, or emptied. */
    CREATE
  }

  /** An exclusive lock, which ends with its process. Closing it twice is harmless. */
  interface Lock extends AutoCloseable {
    @Override
    void close();
  }

  /** The machine's own file systems. */
  static Disk local() {
    return LocalDisk.INSTANCE;
  }

  /** Opens a file through the page cache. */
  DiskFile open(Path path, Access access);

  /**
   * Opens a file for direct I/O, or through the page cache where the file system refuses that;
   * {@link DiskFile#isDirect} tells which. Positions, lengths and buffer addresses must be
   * multiples of {@link DiskFile#PAGE_BYTES}.
   */
  DiskFile openDirect(Path path, Access access);

  /** Whether the path exists. When that cannot be found out, it throws. */
  boolean exists(Path path);

  /** The names in a directory, sorted. */
  List<String> list(Path directory);

  /**
   * The space that this process may still fill on the file system of a directory, or {@link
   * Long#MAX_VALUE} when that is unknown.
   */
  default long freeBytes(Path directory) {
    return LocalDisk.usableBytes(directory);
  }

  /** Creates a directory and its missing parents, durably. */
  void createDirectories(Path directory);

  /** Renames atomically, replacing any file at {@code to}. */
  void rename(Path from, Path to);

  /** Deletes a file if it exists. */
  void delete(Path path);

  /** Makes the creations, renamings and deletions in a directory durable. */
  void syncDirectory(Path directory);

  /**
   * Takes the lock that {@code file} stands for, creating the file if need be. This process may
   * read or copy the file meanwhile.
   *
   * @throws LockedException if it is held
   */
  Lock lock(Path file);
}
