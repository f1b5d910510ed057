package dev.whorl.bench.model;

import dev.whorl.device.io.Disk;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.locks.Lock;

/** A disk whose folders are the machine's own. A subclass decides how files are opened. */
public abstract class DiskOverLocal implements Disk {
  protected final Disk local = Disk.local();

  @Override
  public boolean exists(Path path) {
    return local.exists(path);
  }

  @Override
  public List<String> list(Path directory) {
    return local.list(directory);
  }

  @Override
  public void createDirectories(Path directory) {
    local.createDirectories(directory);
  }

  @Override
  public void rename(Path from, Path to) {
    local.rename(from, to);
  }

  @Override
  public void delete(Path path) {
    local.delete(path);
  }

  @Override
  public void syncDirectory(Path directory) {
    local.syncDirectory(directory);
  }

  @Override
  public Lock lock(Path file) {
    return local.lock(file);
  }
}
