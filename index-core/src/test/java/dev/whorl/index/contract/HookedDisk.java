package dev.whorl.index.contract;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;

/**
 * The machine's disk, with a hook that may count, block or fail a call. It holds no lock, so a
 * blocked call stops no other.
 */
final class HookedDisk implements Disk {
  private final Disk real = Disk.local();
  private volatile Consumer<DiskCall> hook = _ -> {};

  void beforeEach(Consumer<DiskCall> next) {
    hook = next;
  }

  void announce(DiskCall.Kind kind, Path path) {
    hook.accept(new DiskCall(kind, path));
  }

  @Override
  public DiskFile open(Path path, Access access) {
    return new HookedFile(this, real.open(path, access));
  }

  @Override
  public DiskFile openDirect(Path path, Access access) {
    return new HookedFile(this, real.openDirect(path, access));
  }

  @Override
  public boolean exists(Path path) {
    return real.exists(path);
  }

  @Override
  public List<String> list(Path directory) {
    return real.list(directory);
  }

  @Override
  public void createDirectories(Path directory) {
    real.createDirectories(directory);
  }

  @Override
  public void rename(Path from, Path to) {
    announce(DiskCall.Kind.RENAME, to);
    real.rename(from, to);
  }

  @Override
  public void delete(Path path) {
    real.delete(path);
  }

  @Override
  public void syncDirectory(Path directory) {
    real.syncDirectory(directory);
  }

  @Override
  public Lock lock(Path file) {
    return real.lock(file);
  }
}
