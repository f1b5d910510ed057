package dev.whorl.pipeline.storage;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.WholeFiles;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** Storage in a directory. A file is written under a temporary name, synced and renamed. */
public final class DirectoryStorage implements Storage {
  /** The JDK copies each write to a native buffer of its size, and keeps that for the thread. */
  private static final int WRITE_BYTES = 512 << 10;

  private final Disk disk;
  private final Path root;

  public DirectoryStorage(Disk disk, Path root) {
    this.disk = disk;
    this.root = root;
  }

  @Override
  public void put(String name, ByteBuffer bytes) {
    Path path = root.resolve(name);
    createFolderOf(path);
    WholeFiles.replace(
        disk,
        path,
        file -> {
          for (int done = 0; done < bytes.remaining(); done += WRITE_BYTES) {
            file.write(
                bytes.slice(
                    bytes.position() + done, Math.min(WRITE_BYTES, bytes.remaining() - done)),
                done);
          }
        });
  }

  /** One thread at a time, lest a second find the folder before the first has made it durable. */
  private synchronized void createFolderOf(Path path) {
    disk.createDirectories(folderOf(path));
  }

  @Override
  public long size(String name) {
    Path path = root.resolve(name);
    if (!disk.exists(path)) {
      return ABSENT;
    }
    try (DiskFile file = disk.open(path, Disk.Access.READ)) {
      return file.size();
    }
  }

  @Override
  public void read(String name, long position, ByteBuffer into) {
    Path path = root.resolve(name);
    try (DiskFile file = disk.open(path, Disk.Access.READ)) {
      file.read(into, position);
    } catch (StorageException e) {
      throw disk.exists(path) ? e : new DamagedException(describe(name), "it is missing");
    }
  }

  @Override
  public List<String> list(String folder) {
    Path path = root.resolve(folder);
    List<String> names = new ArrayList<>(disk.exists(path) ? disk.list(path) : List.of());
    names.removeIf(DirectoryStorage::isTemporary);
    return names;
  }

  @Override
  public void delete(String name) {
    Path path = root.resolve(name);
    if (disk.exists(path)) {
      disk.delete(path);
      disk.syncDirectory(folderOf(path));
    }
  }

  @Override
  public void recover(String folder) {
    Path path = root.resolve(folder);
    if (!disk.exists(path)) {
      return;
    }
    for (String name : disk.list(path)) {
      if (isTemporary(name)) {
        disk.delete(path.resolve(name));
      }
    }
    disk.syncDirectory(path);
    disk.syncDirectory(root);
  }

  @Override
  public String describe(String name) {
    return root.resolve(name).toString();
  }

  private static boolean isTemporary(String name) {
    return name.endsWith(WholeFiles.TEMPORARY_SUFFIX);
  }

  private static Path folderOf(Path path) {
    return Objects.requireNonNull(path.toAbsolutePath().getParent());
  }
}
