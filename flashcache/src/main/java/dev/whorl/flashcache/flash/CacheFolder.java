package dev.whorl.flashcache.flash;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.PinnedFolder;
import dev.whorl.device.io.PrivateFolders;
import dev.whorl.device.io.WholeFiles;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A cache's folder, locked and pinned for as long as this is open. */
public final class CacheFolder implements AutoCloseable {
  private static final String LOCK = "lock";
  private static final Set<String> NAMES =
      Set.of(
          LOCK,
          Identity.NAME,
          BlockFile.NAME,
          DirtyLog.NAME,
          StateFile.FRESH,
          StateFile.USED,
          OriginFile.NAME);

  private final Disk disk;
  private final Path directory;
  private final PinnedFolder lock;

  private CacheFolder(Disk disk, Path directory) {
    this.directory = directory;
    lock = PinnedFolder.lock(disk, directory, LOCK);
    this.disk = lock.disk();
  }

  /** Locks the folder of a cache. If it {@code creates}, a missing or empty one will do. */
  public static CacheFolder lock(Disk disk, Path directory, boolean creates) {
    if (disk.exists(directory.resolve(Identity.NAME))) {
      // A stranger's folder must not even get a lock file.
      Identity.read(disk, directory.resolve(Identity.NAME));
    } else if (creates && !disk.exists(directory)) {
      PrivateFolders.create(disk, directory);
    } else if (!creates || !isUnfinished(disk.list(directory))) {
      throw new ForeignFileException(
          directory.toString(), creates ? "a Whorl cache, nor empty" : "a Whorl cache");
    }
    return new CacheFolder(disk, directory);
  }

  private static boolean isUnfinished(List<String> names) {
    return names.isEmpty()
        || (names.contains(LOCK)
            && names.stream()
                .allMatch(name -> NAMES.contains(name.replace(WholeFiles.TEMPORARY_SUFFIX, ""))));
  }

  /** Empty if no cache has been made here yet. */
  public Optional<Identity> identity() {
    if (disk.exists(path(Identity.NAME))) {
      return Optional.of(Identity.read(disk, path(Identity.NAME)));
    }
    if (DirtyLog.hasRecords(disk, path(DirtyLog.NAME))) {
      throw new DamagedException(path(Identity.NAME).toString(), "it is missing");
    }
    return Optional.empty();
  }

  /** Makes an empty cache, in place of any that has no dirty data. The identity comes last. */
  public Identity format(Layout layout, String owner) {
    layout.requireHeap();
    new StateFile(disk, directory).withdraw();
    DirtyLog.create(disk, path(DirtyLog.NAME));
    BlockFile.create(disk, path(BlockFile.NAME));
    Identity identity = Identity.fresh(layout, owner);
    identity.write(disk, path(Identity.NAME));
    return identity;
  }

  public void changeOwner(Identity identity, String owner) {
    new Identity(identity.layout(), identity.secret(), owner).write(disk, path(Identity.NAME));
  }

  public Path directory() {
    return directory;
  }

  Disk disk() {
    return disk;
  }

  Path path(String name) {
    return directory.resolve(name);
  }

  @Override
  public void close() {
    lock.close();
  }
}
