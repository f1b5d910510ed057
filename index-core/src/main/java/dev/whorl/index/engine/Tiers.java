package dev.whorl.index.engine;

import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.index.IndexOptions;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Finds the table directory of an index, and ties the two together. Everything in it is derived, so
 * a new or empty one only costs a rebuild.
 */
final class Tiers {
  private Tiers() {}

  /**
   * The files of an index with the table directory that is asked for, or else remembered. This
   * changes nothing.
   *
   * @throws ForeignFileException if that directory is somebody else's
   */
  static IndexFiles locate(IndexFiles home, IndexOptions options) {
    return locate(home, options.tableDirectory().orElseGet(() -> remembered(home)));
  }

  /** The table directory that the last writer used. */
  static Path remembered(IndexFiles files) {
    return Link.read(files.disk(), files.tiers()).map(Link::path).orElse(files.directory());
  }

  /** As {@link #locate(IndexFiles, IndexOptions)}, for this table directory. */
  static IndexFiles locate(IndexFiles home, Path wanted) {
    if (Link.isSame(wanted, home.directory())) {
      return home;
    }
    IndexFiles files = home.withTableIn(wanted.toAbsolutePath());
    checkOurs(files);
    return files;
  }

  private static void checkOurs(IndexFiles files) {
    Optional<String> objection = objection(files);
    if (objection.isPresent()) {
      throw new ForeignFileException(
          files.tableDirectory().toString(),
          "a table directory for "
              + files.directory()
              + ": "
              + objection.get()
              + "; name another, or the index's own directory");
    }
  }

  private static Optional<String> objection(IndexFiles files) {
    Path home = files.directory().toAbsolutePath().normalize();
    Path table = files.tableDirectory().normalize();
    if (home.startsWith(table) || table.startsWith(home)) {
      // Each would take the other for a stranger's file, or for one of its own to delete.
      return Optional.of("one lies inside the other");
    }
    Disk disk = files.disk();
    Link ours = Link.read(disk, files.tiers()).orElse(null);
    Link owner = Link.read(disk, files.owner()).orElse(null);
    if (owner == null) {
      boolean remembered = ours != null && ours.leadsTo(files.tableDirectory());
      return files.isTableDirectoryFree(remembered)
          ? Optional.empty()
          : Optional.of("it is not empty");
    }
    if (owner.leadsTo(files.directory())) {
      return Optional.empty();
    }
    // An index that was moved takes its table along. One that was copied must leave it alone.
    boolean moved =
        sharedId(files).isPresent()
            && Link.read(disk, files.ofAnother(owner.path()).tiers())
                .filter(other -> other.leadsTo(files.tableDirectory()))
                .isEmpty();
    return moved ? Optional.empty() : Optional.of("it belongs to the index in " + owner.path());
  }

  /** Creates a table directory if need be, and locks it. */
  static Disk.Lock lock(IndexFiles files) {
    if (!files.hasTiers()) {
      return () -> {};
    }
    files.disk().createDirectories(files.tableDirectory());
    Disk.Lock lock = files.disk().lock(files.ofAnother(files.tableDirectory()).lock());
    try {
      checkOurs(files);
      return lock;
    } catch (RuntimeException e) {
      lock.close();
      throw e;
    }
  }

  /** Whether the table directory, or a half of the tie, has been lost since the last opening. */
  static boolean isLost(IndexFiles files) {
    Disk disk = files.disk();
    return disk.exists(files.tiers())
        && Link.read(disk, files.tiers())
            .map(link -> link.leadsTo(files.tableDirectory()) && sharedId(files).isEmpty())
            .orElse(true);
  }

  /** The id of the tie between the two directories, if both halves have the same. */
  private static Optional<Long> sharedId(IndexFiles files) {
    Optional<Long> ours = Link.read(files.disk(), files.tiers()).map(Link::id);
    return ours.equals(Link.read(files.disk(), files.owner()).map(Link::id))
        ? ours
        : Optional.empty();
  }

  /**
   * Makes an index that has its log remember its table directory, and empties the one before. That
   * is kept until the new one has proved that it can be written.
   */
  static void tie(IndexFiles files) {
    Disk disk = files.disk();
    if (!files.hasTiers()) {
      vacateFormer(files);
      disk.delete(files.tiers());
      return;
    }
    Optional<Long> shared = sharedId(files);
    if (shared.isEmpty()) {
      // Whatever table lies there was made for another log, for all that is known.
      files.deleteDerived(false);
      files.deleteDerived(true);
    }
    long id = shared.orElseGet(ThreadLocalRandom.current()::nextLong);
    new Link(id, Link.resolved(files.directory())).write(disk, files.owner());
    vacateFormer(files);
    new Link(id, files.tableDirectory()).write(disk, files.tiers());
    files.withTableIn(files.directory()).vacateTableDirectory();
  }

  private static void vacateFormer(IndexFiles files) {
    Link.read(files.disk(), files.tiers())
        .filter(link -> !link.leadsTo(files.tableDirectory()) && !link.leadsTo(files.directory()))
        .ifPresent(link -> vacate(files.withTableIn(link.path())));
  }

  private static void vacate(IndexFiles old) {
    try {
      if (old.disk().exists(old.owner()) && objection(old).isEmpty()) {
        old.vacateTableDirectory();
      }
    } catch (StorageException _) {
      // A device that has failed is the usual reason to move the table.
    }
  }
}
