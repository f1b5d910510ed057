package dev.whorl.index.engine;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.WholeFiles;
import dev.whorl.index.calibration.ScratchFile;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogHead;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.log.PlainLogFile;
import dev.whorl.index.lookup.Counts;
import dev.whorl.index.paged.GradualDeletion;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The files of an index. Derived files have two sets of names, so that a compaction can build one
 * beside the other.
 *
 * @param directory where the log lies
 * @param tableDirectory where the derived files lie: the same, unless the index has tiers
 */
record IndexFiles(Disk disk, Path directory, Path tableDirectory) {
  private static final String LOG = "log";
  private static final String LOCK = "lock";
  private static final String CHECKPOINT = "checkpoint";
  private static final String TABLE = "table";
  private static final String ALTERNATE = "-b";
  private static final String PROFILE = "device-profile";
  private static final String UNFINISHED_COPY = "unfinished-copy";

  private static final String UNFINISHED_REPAIR = "unfinished-repair";
  private static final String ACTIVITY = "activity";
  private static final String TIERS = "tiers";
  private static final String OWNER = "owner";

  IndexFiles(Disk disk, Path directory) {
    this(disk, directory, directory);
  }

  boolean hasTiers() {
    return !tableDirectory.equals(directory);
  }

  IndexFiles withTableIn(Path other) {
    return new IndexFiles(disk, directory, other);
  }

  /** The same files on a disk that writes nothing. */
  IndexFiles readOnly() {
    return new IndexFiles(new ReadOnlyDisk(disk), directory, tableDirectory);
  }

  /** The files of another index on the same disk, which may be written. */
  IndexFiles ofAnother(Path other) {
    return new IndexFiles(disk instanceof ReadOnlyDisk(Disk actual) ? actual : disk, other);
  }

  Path log() {
    return directory.resolve(LOG);
  }

  Path newLog() {
    return StateWriter.temporaryOf(log());
  }

  /** The log of a copy until it is whole. Its name keeps it from passing for an empty index. */
  Path unfinishedCopy() {
    return directory.resolve(UNFINISHED_COPY);
  }

  Path lock() {
    return directory.resolve(LOCK);
  }

  /** The index that a repair fills, whose log then takes the place of the damaged one. */
  IndexFiles unfinishedRepair() {
    return ofAnother(directory.resolve(UNFINISHED_REPAIR));
  }

  void deleteUnfinishedRepair() {
    Path folder = unfinishedRepair().directory;
    if (disk.exists(folder)) {
      deleteIf(folder, _ -> true);
      disk.delete(folder);
    }
  }

  Path activity() {
    return tableDirectory.resolve(ACTIVITY);
  }

  /** Names the table directory, if that is another. */
  Path tiers() {
    return directory.resolve(TIERS);
  }

  /** In a table directory of its own, names the index. */
  Path owner() {
    return tableDirectory.resolve(OWNER);
  }

  Path checkpoint(boolean alternate) {
    return tableDirectory.resolve(alternate ? CHECKPOINT + ALTERNATE : CHECKPOINT);
  }

  /** How the paths of the table's files begin. */
  Path table(boolean alternate) {
    return tableDirectory.resolve(tablePrefix(alternate));
  }

  static String tablePrefix(boolean alternate) {
    return alternate ? TABLE + ALTERNATE : TABLE;
  }

  Path profile() {
    return directory.resolve(PROFILE);
  }

  boolean hasLog() {
    return disk.exists(log());
  }

  /** Refuses to start an index among other files, or over the remains of one whose log is gone. */
  void checkOursOrEmpty() {
    if (!disk.exists(directory)) {
      return;
    }
    List<String> names = disk.list(directory);
    if (names.contains(LOG)) {
      if (!names.contains(LOCK)) {
        // Somebody else's file of that name must be refused before a lock is left beside it.
        try {
          var _ = LogHead.read(disk, log());
        } catch (DamagedException _) {
          // It is ours: opening reports the damage, and a repair must get to it.
        }
      }
      return;
    }
    if (names.contains(LOCK) && names.contains(OWNER)) {
      throw new ForeignFileException(
          directory.toString(), "a Whorl index, but the table directory of one");
    }
    if (names.contains(LOCK)
        && Stream.of(CHECKPOINT, CHECKPOINT + ALTERNATE, TIERS).anyMatch(names::contains)) {
      throw new DamagedException(log().toString(), "it is missing");
    }
    if (names.contains(UNFINISHED_COPY)) {
      throw new DamagedException(directory.toString(), "it is a copy that was never finished");
    }
    if (!isEmptyExcept(directory, _ -> false)) {
      throw new ForeignFileException(directory.toString(), "a Whorl index, and is not empty");
    }
  }

  /** Refuses to write a copy over anything but an unfinished one. */
  void checkFreeForCopy() {
    if (!isEmptyExcept(directory, UNFINISHED_COPY::equals)) {
      throw new StorageException(
          "cannot copy an index to "
              + directory
              + ": it "
              + (hasLog() ? "holds an index already" : "is not empty"));
    }
  }

  /**
   * Whether the table directory is missing or empty; or with {@code used}, has only a table's
   * files.
   */
  boolean isTableDirectoryFree(boolean used) {
    return isEmptyExcept(tableDirectory, name -> used && isTables(name));
  }

  private boolean isEmptyExcept(Path folder, Predicate<String> allowed) {
    List<String> names = disk.exists(folder) ? disk.list(folder) : List.of();
    // Without a lock beside it, a file with so plain a name is the user's.
    boolean hasLock = names.contains(LOCK);
    return names.stream()
        .allMatch(
            name -> isHarmless(name) || allowed.test(name) || (hasLock && name.equals(ACTIVITY)));
  }

  /** Whether a directory that has this name may still count as empty. */
  private static boolean isHarmless(String name) {
    return Set.of(
                LOCK,
                PROFILE,
                LOG + WholeFiles.TEMPORARY_SUFFIX,
                OWNER + WholeFiles.TEMPORARY_SUFFIX,
                "lost+found")
            .contains(name)
        || ScratchFile.isNamed(name);
  }

  private static boolean isTables(String name) {
    return name.startsWith(TABLE)
        || name.startsWith(CHECKPOINT)
        || name.equals(OWNER)
        || name.equals(ACTIVITY);
  }

  /** Empties a table directory that the index has left. */
  void vacateTableDirectory() {
    deleteDerived(false);
    deleteDerived(true);
    disk.delete(activity());
    if (hasTiers()) {
      deleteIf(tableDirectory, name -> isTables(name) || name.equals(PROFILE) || name.equals(LOCK));
    }
  }

  /** Puts a new log in place, atomically, with the records that {@code records} appends. */
  void replaceLog(Path temporary, LogIdentity identity, int tailBlocks, Consumer<Log> records) {
    try (Log log =
        Log.create(
            disk, temporary, log(), identity, PlainLogFile::open, tailBlocks, new Counts())) {
      records.accept(log);
      // The caller syncs the directory.
      log.installOnCommit(() -> disk.rename(temporary, log()));
      log.commit();
      log.trim();
    } catch (RuntimeException e) {
      disk.delete(temporary);
      throw e;
    }
  }

  /** Gives a compaction's log its name, durably. It may be repeated after a failure. */
  void installLog() {
    if (disk.exists(newLog())) {
      disk.rename(newLog(), log());
    }
    disk.syncDirectory(directory);
  }

  /**
   * Deletes one set of derived files. If a crash brings some back, opening finds that they do not
   * fit.
   */
  void deleteDerived(boolean alternate) {
    disk.delete(checkpoint(alternate));
    disk.list(tableDirectory).stream()
        .filter(name -> name.matches(tablePrefix(alternate) + "\\.[0-9]+"))
        .forEach(run -> GradualDeletion.unlink(disk, tableDirectory.resolve(run)).run());
    deleteIf(tableDirectory, name -> isDerived(name) && name.contains(ALTERNATE) == alternate);
  }

  private static boolean isDerived(String name) {
    return name.startsWith(TABLE) || name.equals(CHECKPOINT) || name.equals(CHECKPOINT + ALTERNATE);
  }

  /** Deletes what a crash left half written. */
  void deleteTemporaries() {
    directories()
        .forEach(folder -> deleteIf(folder, name -> name.endsWith(WholeFiles.TEMPORARY_SUFFIX)));
  }

  private void deleteIf(Path folder, Predicate<String> doomed) {
    disk.list(folder).stream().filter(doomed).forEach(name -> disk.delete(folder.resolve(name)));
  }

  /** One directory, or with tiers two. */
  List<Path> directories() {
    return hasTiers() ? List.of(directory, tableDirectory) : List.of(directory);
  }

  long diskBytes() {
    return directories().stream()
        .filter(disk::exists)
        .flatMap(
            folder ->
                disk.list(folder).stream()
                    .filter(name -> name.startsWith(LOG) || isDerived(name))
                    .map(folder::resolve))
        .mapToLong(this::bytesOf)
        .sum();
  }

  private long bytesOf(Path path) {
    try (DiskFile file = disk.open(path, Disk.Access.READ)) {
      return file.size();
    } catch (StorageException e) {
      if (e.getCause() instanceof NoSuchFileException) {
        // The background has just deleted it.
        return 0;
      }
      throw e;
    }
  }
}
