package dev.whorl.index.engine;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.WholeFiles;
import dev.whorl.index.calibration.ScratchFile;
import dev.whorl.index.log.Commit;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.store.TableContext;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** The files of an index directory. */
record IndexFiles(Disk disk, Path directory) {
  private static final String LOG = "log";
  private static final String LOCK = "lock";
  private static final String CHECKPOINT = "checkpoint";
  private static final String PROFILE = "device-profile";

  Path log() {
    return directory.resolve(LOG);
  }

  Path lock() {
    return directory.resolve(LOCK);
  }

  Path checkpoint() {
    return directory.resolve(CHECKPOINT);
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
        Commit.read(disk, log());
      }
      return;
    }
    if (names.contains(CHECKPOINT) && names.contains(LOCK)) {
      throw new DamagedException(log().toString(), "it is missing");
    }
    Set<String> harmless = Set.of(LOCK, PROFILE, LOG + WholeFiles.TEMPORARY_SUFFIX, "lost+found");
    if (!names.stream().allMatch(name -> harmless.contains(name) || ScratchFile.isNamed(name))) {
      throw new ForeignFileException(directory.toString(), "a Whorl index, and is not empty");
    }
  }

  /** Puts a new log in place, atomically, with the records that {@code records} appends. */
  void replaceLog(LogIdentity identity, int tailBlocks, Consumer<Log> records) {
    Path temporary = directory.resolve(LOG + WholeFiles.TEMPORARY_SUFFIX);
    try (DiskFile file = disk.open(temporary, Disk.Access.CREATE);
        Log log = Log.create(file, identity, tailBlocks)) {
      records.accept(log);
      log.commit();
    } catch (StorageException e) {
      disk.delete(temporary);
      throw e;
    }
    // A checkpoint of the old log would pass for damage beside the new one.
    deleteCheckpoint();
    disk.rename(temporary, log());
    disk.syncDirectory(directory);
  }

  /**
   * Deletes all that is derived from the log; the checkpoint first, so that it never names what is
   * gone.
   */
  void deleteDerived() {
    deleteCheckpoint();
    deleteIf(name -> name.startsWith(TableContext.FILE_PREFIX));
  }

  /** Deletes what a crash left half written. */
  void deleteTemporaries() {
    deleteIf(name -> name.endsWith(WholeFiles.TEMPORARY_SUFFIX));
  }

  private void deleteCheckpoint() {
    if (disk.exists(checkpoint())) {
      disk.delete(checkpoint());
      disk.syncDirectory(directory);
    }
  }

  private void deleteIf(Predicate<String> doomed) {
    disk.list(directory).stream()
        .filter(doomed)
        .forEach(name -> disk.delete(directory.resolve(name)));
  }

  long diskBytes() {
    long bytes = 0;
    for (String name : disk.list(directory)) {
      // Closing a descriptor of the lock file would release the lock.
      if (name.equals(LOG)
          || name.equals(CHECKPOINT)
          || name.startsWith(TableContext.FILE_PREFIX)) {
        try (DiskFile file = disk.open(directory.resolve(name), Disk.Access.READ)) {
          bytes += file.size();
        }
      }
    }
    return bytes;
  }
}
