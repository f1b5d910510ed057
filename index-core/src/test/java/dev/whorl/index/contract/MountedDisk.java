package dev.whorl.index.contract;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.testing.CrashingDisk;
import java.nio.file.Path;
import java.util.List;

/** Shows a disk's root under another path, so that an image takes the place of its original. */
record MountedDisk(CrashingDisk disk, Path mount) implements Disk {
  private Path real(Path path) {
    return path.startsWith(mount) ? disk.root().resolve(mount.relativize(path)) : path;
  }

  @Override
  public DiskFile open(Path path, Access access) {
    return disk.open(real(path), access);
  }

  @Override
  public DiskFile openDirect(Path path, Access access) {
    return disk.openDirect(real(path), access);
  }

  @Override
  public boolean exists(Path path) {
    return disk.exists(real(path));
  }

  @Override
  public List<String> list(Path directory) {
    return disk.list(real(directory));
  }

  @Override
  public long freeBytes(Path directory) {
    return disk.freeBytes(real(directory));
  }

  @Override
  public void createDirectories(Path directory) {
    disk.createDirectories(real(directory));
  }

  @Override
  public void rename(Path from, Path to) {
    disk.rename(real(from), real(to));
  }

  @Override
  public void delete(Path path) {
    disk.delete(real(path));
  }

  @Override
  public void syncDirectory(Path directory) {
    disk.syncDirectory(real(directory));
  }

  @Override
  public Lock lock(Path file) {
    return disk.lock(real(file));
  }
}
