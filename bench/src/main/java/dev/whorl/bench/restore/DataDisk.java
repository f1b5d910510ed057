package dev.whorl.bench.restore;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.Lock;

/**
 * Puts some files on a modelled device, and leaves the others free of charge. So the index and the
 * recipe, which every method needs alike, cost none of them anything.
 */
final class DataDisk implements Disk {
  private final Disk free = Disk.local();
  private final Disk modelled;
  private final Set<Path> charged;

  DataDisk(Disk modelled, Set<Path> charged) {
    this.modelled = modelled;
    this.charged = charged;
  }

  @Override
  public DiskFile open(Path path, Access access) {
    return (charged.contains(path) ? modelled : free).open(path, access);
  }

  @Override
  public DiskFile openDirect(Path path, Access access) {
    return (charged.contains(path) ? modelled : free).openDirect(path, access);
  }

  @Override
  public boolean exists(Path path) {
    return free.exists(path);
  }

  @Override
  public List<String> list(Path directory) {
    return free.list(directory);
  }

  @Override
  public void createDirectories(Path directory) {
    free.createDirectories(directory);
  }

  @Override
  public void rename(Path from, Path to) {
    free.rename(from, to);
  }

  @Override
  public void delete(Path path) {
    free.delete(path);
  }

  @Override
  public void syncDirectory(Path directory) {
    free.syncDirectory(directory);
  }

  @Override
  public Lock lock(Path file) {
    return free.lock(file);
  }
}
