package dev.whorl.volume.path;

import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.PinnedFolder;
import dev.whorl.device.io.PrivateFolders;
import dev.whorl.device.io.WholeFiles;
import dev.whorl.volume.Volume;
import dev.whorl.volume.page.Header;
import dev.whorl.volume.page.Layout;
import dev.whorl.volume.page.Page;
import dev.whorl.volume.page.VolumeFile;
import dev.whorl.volume.table.Counts;
import dev.whorl.volume.table.Fingerprints;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.List;
import java.util.Set;

/** A volume's folder: the file {@code volume}, {@code index/} and {@code lock}. */
public final class VolumeFolder {
  static final String FILE = "volume";
  private static final String INDEX = "index";
  private static final String LOCK = "lock";

  private VolumeFolder() {}

  public static boolean exists(Disk disk, Path directory) {
    return !Files.isRegularFile(directory) && disk.exists(directory.resolve(FILE));
  }

  /** The file comes last, and whole, so a folder without it can be used again. */
  public static void create(Disk disk, Path directory, long sizeBytes, Settings settings) {
    checkSize(sizeBytes);
    if (!disk.exists(directory)) {
      PrivateFolders.create(disk, directory);
    }
    requireUnused(disk, directory);
    try (Disk.Lock _ = disk.lock(directory.resolve(LOCK))) {
      requireUnused(disk, directory);
      fingerprints(disk, directory, settings, () -> {}).close();
      Header header = new Header(new SecureRandom().nextLong(), sizeBytes, 1, 0, true);
      WholeFiles.replace(disk, directory.resolve(FILE), raw -> format(new VolumeFile(raw, header)));
    }
  }

  private static void format(VolumeFile file) {
    Page counts = new Page(Layout.pageOfCounts(0));
    counts.setCount(0, Counts.RESERVED);
    file.write(file.header());
    file.write(counts);
    file.write(new Page(Layout.pageOfBlock(0)));
  }

  private static void requireUnused(Disk disk, Path directory) {
    List<String> names = disk.list(directory);
    if (names.contains(FILE)) {
      VolumeFile.open(disk, directory.resolve(FILE)).close();
      throw new StorageException(directory + " holds a volume already");
    }
    boolean unfinished =
        names.contains(LOCK)
            && Set.of(LOCK, INDEX, FILE + WholeFiles.TEMPORARY_SUFFIX).containsAll(names);
    if (!names.isEmpty() && !unfinished) {
      throw new ForeignFileException(directory.toString(), "empty");
    }
  }

  public static void resize(Disk disk, Path directory, long sizeBytes) {
    checkSize(sizeBytes);
    try (PinnedFolder folder = lock(disk, directory);
        VolumeFile file = openFile(folder, directory)) {
      Header old = file.header();
      if (sizeBytes < old.sizeBytes()) {
        throw new IllegalArgumentException(
            "a volume can only grow, and this one has " + old.sizeBytes() + " bytes");
      }
      file.write(
          new Header(old.identity(), sizeBytes, old.groups(), old.garbageBlocks(), old.exact()));
      file.sync();
    }
  }

  private static void checkSize(long sizeBytes) {
    if (sizeBytes < 1 || sizeBytes > Volume.MAX_SIZE_BYTES) {
      throw new IllegalArgumentException(
          "a volume has from 1 byte to 128 TiB, not " + sizeBytes + " bytes");
    }
  }

  static PinnedFolder lock(Disk disk, Path directory) {
    if (!exists(disk, directory)) {
      throw new ForeignFileException(directory.toString(), "a Whorl volume");
    }
    // A stranger's folder must not even get a lock file.
    VolumeFile.open(disk, directory.resolve(FILE)).close();
    return PinnedFolder.lock(disk, directory, LOCK);
  }

  /** Opens the file, and locks it too: it could be moved out of the folder, or linked. */
  static VolumeFile openFile(PinnedFolder folder, Path directory) {
    VolumeFile file = VolumeFile.open(folder.disk(), directory.resolve(FILE));
    try {
      folder.guard(directory.resolve(FILE));
      return file;
    } catch (RuntimeException e) {
      file.close();
      throw e;
    }
  }

  /** Opens the index of a pinned folder, where it stays whatever happens to the folder's path. */
  static Fingerprints fingerprints(
      Disk disk, PinnedFolder folder, Path directory, Settings settings, Runnable onLoss) {
    Path pinned = folder.locate(directory);
    try {
      return fingerprints(disk, pinned, settings, onLoss);
    } catch (StorageException e) {
      String message = String.valueOf(e.getMessage());
      IOException cause = e.getCause();
      throw e.getClass().equals(StorageException.class) && cause != null
          ? new StorageException(message.replace(pinned + "/", directory + "/"), cause)
          : e;
    }
  }

  private static Fingerprints fingerprints(
      Disk disk, Path directory, Settings settings, Runnable onLoss) {
    return new Fingerprints(
        disk, directory.resolve(INDEX), settings.index(), settings.opener(), onLoss);
  }
}
