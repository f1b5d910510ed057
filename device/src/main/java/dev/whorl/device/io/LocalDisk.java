package dev.whorl.device.io;

import dev.whorl.device.StorageException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** The machine's own file systems, through {@code java.nio}. */
final class LocalDisk implements Disk {
  static final LocalDisk INSTANCE = new LocalDisk();

  private LocalDisk() {}

  @Override
  public DiskFile open(Path path, Access access) {
    return LocalFile.open(path, access, false);
  }

  @Override
  public DiskFile openDirect(Path path, Access access) {
    return LocalFile.open(path, access, true);
  }

  @Override
  public boolean exists(Path path) {
    try {
      Files.readAttributes(path, BasicFileAttributes.class);
      return true;
    } catch (NoSuchFileException _) {
      return false;
    } catch (IOException e) {
      throw Failures.of("look up", path, e);
    }
  }

  @Override
  public List<String> list(Path directory) {
    try (Stream<Path> entries = Files.list(directory)) {
      return entries.map(entry -> String.valueOf(entry.getFileName())).sorted().toList();
    } catch (IOException e) {
      throw Failures.of("list", directory, e);
    } catch (UncheckedIOException e) {
      throw Failures.of("list", directory, Objects.requireNonNull(e.getCause()));
    }
  }

  static long usableBytes(Path directory) {
    try {
      // One system call, where finding the file store parses the mount table. But its 0 may also
      // mean a failure, such as a name that is not valid text.
      long bytes = directory.toFile().getUsableSpace();
      if (bytes > 0) {
        return bytes;
      }
      FileStore store = Files.getFileStore(directory);
      return store.getTotalSpace() == 0 ? Long.MAX_VALUE : store.getUsableSpace();
    } catch (IOException | UnsupportedOperationException _) {
      return Long.MAX_VALUE;
    }
  }

  @Override
  public void createDirectories(Path directory) {
    Path parent = directory.toAbsolutePath().getParent();
    if (parent == null || Files.isDirectory(directory)) {
      return;
    }
    createDirectories(parent);
    try {
      Files.createDirectories(directory);
    } catch (IOException e) {
      throw Failures.of("create the directory", directory, e);
    }
    syncDirectory(parent);
  }

  @Override
  public void rename(Path from, Path to) {
    try {
      Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw Failures.of("rename a file to", to, e);
    }
  }

  @Override
  public void delete(Path path) {
    try {
      Files.deleteIfExists(path);
    } catch (IOException e) {
      throw Failures.of("delete", path, e);
    }
  }

  @Override
  public void syncDirectory(Path directory) {
    try (DiskFile file = open(directory, Access.READ)) {
      try {
        file.sync();
      } catch (StorageException e) {
        // Some shares cannot sync a folder, and leave its durability to the server.
        IOException cause = Objects.requireNonNull(e.getCause());
        if (!Errno.EINVAL.matches(cause) && !Errno.EOPNOTSUPP.matches(cause)) {
          throw e;
        }
      }
    }
  }

  @Override
  public Lock lock(Path file) {
    return LocalLock.take(file);
  }
}
