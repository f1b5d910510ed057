package dev.whorl.pipeline.storage;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Failures;
import dev.whorl.device.io.Ownership;
import dev.whorl.device.io.WholeFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;

/**
 * Storage in a directory. A file is written under a temporary name of its own, synced and renamed.
 * What is added takes the {@link Ownership} of its folder.
 */
public final class DirectoryStorage implements Storage {
  /** The JDK copies each write to a native buffer of its size, and keeps that for the thread. */
  private static final int WRITE_BYTES = 512 << 10;

  private final Disk disk;
  private final Path root;
  private final Limits limits;
  private final FileSystemKind kind;
  private final AccessCheck access;

  public DirectoryStorage(Disk disk, Path root) {
    this(disk, root, Limits.of(0, 0));
  }

  public DirectoryStorage(Disk disk, Path root, Limits limits) {
    this(disk, root, limits, _ -> {});
  }

  /** {@code warnings} hears where an owner or a mode could not be set. */
  public DirectoryStorage(Disk disk, Path root, Limits limits, Consumer<String> warnings) {
    access = new AccessCheck(warnings);
    this.disk = disk;
    this.root = root;
    this.limits = limits;
    kind = new FileSystemKind(root);
  }

  @Override
  public void put(String name, ByteBuffer bytes) {
    Path path = root.resolve(name);
    createFolder(folderOf(path));
    String own = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
    WholeFiles.replace(
        disk,
        path,
        root.resolve(name + "." + own + WholeFiles.TEMPORARY_SUFFIX),
        file -> {
          access.inherit(file.path());
          for (int done = 0; done < bytes.remaining(); done += WRITE_BYTES) {
            int length = Math.min(WRITE_BYTES, bytes.remaining() - done);
            limits.upload().pass(length);
            file.write(bytes.slice(bytes.position() + done, length), done);
          }
        });
  }

  @Override
  public void touch(List<String> names) {
    for (Path folder : foldersOf(names)) {
      createFolder(folder);
    }
    for (String name : names) {
      disk.open(root.resolve(name), Disk.Access.CREATE).close();
      access.inherit(root.resolve(name));
    }
    syncFoldersOf(names);
  }

  /** One thread at a time, lest a second find the folder before the first has made it durable. */
  private synchronized void createFolder(Path folder) {
    boolean isNew = !Files.isDirectory(folder);
    disk.createDirectories(folder);
    if (folder.equals(root.toAbsolutePath())) {
      return;
    }
    if (isNew) {
      access.inherit(folder);
    } else {
      // Root may have been killed just after it made the folder.
      Ownership.handOver(folder);
    }
  }

  @Override
  public void makePrivate() {
    access.makePrivate(root);
  }

  @Override
  public long size(String name) {
    Path path = root.resolve(name);
    if (!disk.exists(path)) {
      return ABSENT;
    }
    try (DiskFile file = disk.open(path, Disk.Access.READ)) {
      return file.size();
    } catch (StorageException e) {
      if (disk.exists(path)) {
        throw e;
      }
      return ABSENT;
    }
  }

  @Override
  public void read(String name, long position, ByteBuffer into) {
    Path path = root.resolve(name);
    limits.download().pass(into.remaining());
    try (DiskFile file = disk.open(path, Disk.Access.READ)) {
      readWithRetry(file, position, into);
    } catch (StorageException e) {
      throw disk.exists(path) ? e : missing(name);
    }
  }

  private static void readWithRetry(DiskFile file, long position, ByteBuffer into) {
    int start = into.position();
    for (boolean isLastTry = false; ; isLastTry = true) {
      try {
        file.read(into.position(start), position);
        return;
      } catch (StorageException e) {
        if (!Failures.isReadError(e)) {
          throw e;
        }
        if (isLastTry) {
          throw new BadSectorException(e);
        }
      }
    }
  }

  @Override
  public List<String> list(String folder) {
    List<String> names = all(folder);
    names.removeIf(name -> !folder.isEmpty() && isTemporary(name));
    return names;
  }

  private List<String> all(String folder) {
    Path path = root.resolve(folder);
    return new ArrayList<>(disk.exists(path) ? disk.list(path) : List.of());
  }

  @Override
  public Map<String, Instant> times(String folder) {
    Map<String, Instant> times = new TreeMap<>();
    for (String name : list(folder)) {
      Path path = root.resolve(folder).resolve(name);
      try {
        times.put(name, Files.getLastModifiedTime(path).toInstant());
      } catch (NoSuchFileException _) {
        // It has been deleted meanwhile.
      } catch (IOException e) {
        throw Failures.of("look up", path, e);
      }
    }
    return times;
  }

  @Override
  public void delete(List<String> names) {
    List<String> present = names.stream().filter(name -> disk.exists(root.resolve(name))).toList();
    present.forEach(name -> disk.delete(root.resolve(name)));
    syncFoldersOf(present);
  }

  private void syncFoldersOf(List<String> names) {
    for (Path folder : foldersOf(names)) {
      disk.syncDirectory(folder);
    }
  }

  @Override
  public void sync(String folder) {
    Path path = root.resolve(folder);
    if (disk.exists(path)) {
      disk.syncDirectory(path);
      disk.syncDirectory(root);
    }
  }

  @Override
  public List<String> unfinished(String folder) {
    return all(folder).stream()
        .filter(DirectoryStorage::isTemporary)
        .map(name -> folder + "/" + name)
        .toList();
  }

  @Override
  public boolean cachesListings() {
    return !kind.isLocal();
  }

  @Override
  public String describe(String name) {
    return root.resolve(name).toString();
  }

  private static boolean isTemporary(String name) {
    return name.endsWith(WholeFiles.TEMPORARY_SUFFIX);
  }

  private List<Path> foldersOf(List<String> names) {
    return names.stream().map(name -> folderOf(root.resolve(name))).distinct().toList();
  }

  private static Path folderOf(Path path) {
    return Objects.requireNonNull(path.toAbsolutePath().getParent());
  }
}
