package dev.whorl.index.engine;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import java.nio.file.Path;
import java.util.List;

/**
 * A disk as a reader sees it, so that the stores need not ask what they may do. Files open for
 * reading only, and tidying up is left to the writer.
 */
record ReadOnlyDisk(Disk actual) implements Disk {
  @Override
  public DiskFile open(Path path, Access access) {
    return actual.open(path, reading(path, access));
  }

  @Override
  public DiskFile openDirect(Path path, Access access) {
    return actual.openDirect(path, reading(path, access));
  }

  private static Access reading(Path path, Access access) {
    if (access == Access.CREATE) {
      throw refusal(path);
    }
    return Access.READ;
  }

  @Override
  public boolean exists(Path path) {
    return actual.exists(path);
  }

  @Override
  public List<String> list(Path directory) {
    return actual.list(directory);
  }

  @Override
  public void delete(Path path) {}

  @Override
  public void createDirectories(Path directory) {
    throw refusal(directory);
  }

  @Override
  public void rename(Path from, Path to) {
    throw refusal(to);
  }

  @Override
  public void syncDirectory(Path directory) {
    throw refusal(directory);
  }

  @Override
  public Lock lock(Path file) {
    throw refusal(file);
  }

  private static IllegalStateException refusal(Path path) {
    return new IllegalStateException("a reader tried to write " + path);
  }
}
