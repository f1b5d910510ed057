package dev.whorl.device.io;

import dev.whorl.device.StorageException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * The local disk, where each path is replaced by another before the kernel sees it. Messages name
 * the path that the caller gave.
 */
public final class RedirectedDisk implements Disk {
  private final Disk disk = Disk.local();
  private final UnaryOperator<Path> redirect;

  public RedirectedDisk(UnaryOperator<Path> redirect) {
    this.redirect = redirect;
  }

  @Override
  public DiskFile open(Path path, Access access) {
    return LocalFile.open(redirect.apply(path), path, access, false);
  }

  @Override
  public DiskFile openDirect(Path path, Access access) {
    return LocalFile.open(redirect.apply(path), path, access, true);
  }

  @Override
  public boolean exists(Path path) {
    return call("look up", path, disk::exists);
  }

  @Override
  public List<String> list(Path directory) {
    return call("list", directory, disk::list);
  }

  @Override
  public long freeBytes(Path directory) {
    return disk.freeBytes(redirect.apply(directory));
  }

  @Override
  public void createDirectories(Path directory) {
    run("create the directory", directory, disk::createDirectories);
  }

  @Override
  public void rename(Path from, Path to) {
    run("rename a file to", to, target -> disk.rename(redirect.apply(from), target));
  }

  @Override
  public void delete(Path path) {
    run("delete", path, disk::delete);
  }

  @Override
  public void syncDirectory(Path directory) {
    run("sync", directory, disk::syncDirectory);
  }

  @Override
  public Lock lock(Path file) {
    return call("lock", file, disk::lock);
  }

  private void run(String verb, Path path, Consumer<Path> action) {
    var _ =
        call(
            verb,
            path,
            target -> {
              action.accept(target);
              return target;
            });
  }

  private <T> T call(String verb, Path path, Function<Path, T> action) {
    try {
      return action.apply(redirect.apply(path));
    } catch (StorageException e) {
      IOException cause = e.getCause();
      throw cause != null ? Failures.of(verb, path, cause) : e;
    }
  }
}
