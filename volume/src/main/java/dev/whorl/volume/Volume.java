package dev.whorl.volume;

import dev.whorl.device.BlockDevice;
import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.LockedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.volume.path.OpenVolume;
import dev.whorl.volume.path.VolumeFolder;
import java.nio.file.Path;
import java.util.List;

/**
 * A thin block device in a folder, which stores each distinct block of 4 KiB once, and zeros not at
 * all. After a crash it opens at once, and a thread collects the garbage while it serves. Only
 * Whorl implements this.
 *
 * <p>Reading a damaged block is a {@link DamagedException}. A write for which the file system has
 * no room is a {@link DiskFullException}; reading, trimming and flushing need none. A trimmed block
 * reads as zeros.
 */
public interface Volume extends BlockDevice {
  /** The greatest size, 128 TiB. Of that, 15.9 TiB can be distinct data. */
  long MAX_SIZE_BYTES = 1L << 47;

  /**
   * Makes a volume of zeros, durably, in a folder that is missing or empty.
   *
   * @throws IllegalArgumentException if the size is not from 1 to {@link #MAX_SIZE_BYTES}
   * @throws ForeignFileException if the folder holds something else
   * @throws StorageException if it holds a volume already
   */
  static void create(Path directory, long sizeBytes) {
    VolumeFolder.create(Disk.local(), directory, sizeBytes, VolumeOptions.defaults().settings());
  }

  /** Whether a folder holds a volume. */
  static boolean exists(Path directory) {
    return VolumeFolder.exists(Disk.local(), directory);
  }

  /** Opens a volume with the default options. */
  static Volume open(Path directory) {
    return open(directory, VolumeOptions.defaults());
  }

  /**
   * Opens a volume.
   *
   * @throws ForeignFileException if the folder holds none
   * @throws LockedException if it is open already, in any process
   */
  static Volume open(Path directory, VolumeOptions options) {
    return OpenVolume.open(Disk.local(), directory, options.settings());
  }

  /**
   * Lengthens a volume that is closed, with zeros. It throws as {@link #open} does.
   *
   * @throws IllegalArgumentException if the volume would shrink, or pass {@link #MAX_SIZE_BYTES}
   */
  static void resize(Path directory, long sizeBytes) {
    VolumeFolder.resize(Disk.local(), directory, sizeBytes);
  }

  /** Adds up the counts, which takes a read for each 4 MiB that is stored. */
  VolumeStatistics statistics();

  /**
   * Makes every count exact, frees all garbage, and enters missing fingerprints. Other calls go on
   * meanwhile. It never needs to be called.
   *
   * @throws DamagedException if the map is damaged
   */
  void collect();

  /**
   * Reads every block that is in use, and then collects unless the map is damaged.
   *
   * @return the damage that was found, a line each and at most 101; garbage is no damage
   */
  List<String> check();
}
