package dev.whorl.flashcache;

import dev.whorl.device.BlockDevice;
import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.LockedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.flashcache.flash.Layout;
import dev.whorl.flashcache.origin.FileOrigin;
import dev.whorl.flashcache.serve.CachedDevice;
import java.nio.file.Path;

/**
 * A slow file or device, the <i>origin</i>, seen through a cache in a folder on flash. Nothing else
 * may write to the origin while it is open, and it is locked against QEMU and other caches. Only
 * Whorl implements this.
 *
 * <p>It is warm after {@link #close}. Under {@link WritePolicy#BACK}, {@link #flush} makes data
 * durable in the cache, and only {@link #drain} brings all of it to the origin. A cached block that
 * is damaged is fetched again; if the origin lacks it, reading it is a {@link DamagedException}
 * until it is overwritten. Once a sync of the origin has failed, every flush fails until the cache
 * is opened again.
 */
public interface FlashCache extends BlockDevice {
  /**
   * Opens a cache, or creates it if the folder is missing or empty. One of another size or policy
   * is drained, and starts cold. So does one whose origin may have changed since it was closed.
   *
   * @param sizeBytes the space for blocks and metadata, from 256 KiB to 1 TiB
   * @throws IllegalArgumentException if the size and the options do not fit together or the heap
   * @throws ForeignFileException if the folder holds something else, or the cache of another origin
   * @throws LockedException if the cache is open already, in any process, or the origin is in use
   * @throws StorageException if the origin has changed under dirty data
   */
  static FlashCache open(Path origin, Path directory, long sizeBytes, CacheOptions options) {
    Layout layout = Layout.of(options.policy(), sizeBytes, options.addresses().orElse(0));
    return CachedDevice.open(
        Disk.local(), directory, FileOrigin.open(origin), layout, options.settings());
  }

  /**
   * Opens a cache that exists, with the size and policy that it has. It throws as {@link #open}.
   */
  static FlashCache reopen(Path origin, Path directory, CacheOptions options) {
    return CachedDevice.open(
        Disk.local(), directory, FileOrigin.open(origin), null, options.settings());
  }

  /**
   * Writes all dirty data to the origin, durably.
   *
   * @throws DamagedException if some is damaged; the rest has been written
   */
  void drain();

  /** How much data the origin lacks. */
  long dirtyBytes();

  /** How many reads of the flash have found a bad block since the cache was opened. */
  long damagedBlocks();

  /** What it has done since it was opened. */
  CacheStatistics statistics();
}
