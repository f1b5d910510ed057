package dev.whorl.index.paged;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.Mapping;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.checkpoint.StateReader;
import java.nio.file.Path;

/**
 * Stands in for the store of a reader who cannot use the table: it is missing or damaged, or kept
 * by a library that allows no reader. The table stays empty, and all entries in the memtables.
 */
public final class NoTableStore extends PagedStore {
  private final Store store;

  public NoTableStore(Store store) {
    this.store = store;
  }

  @Override
  public Store store() {
    return store;
  }

  /** Whether the store that this stands in for maps its files. */
  public boolean isMapped() {
    return store != Store.SSD && store != Store.HDD;
  }

  /** How such a store would reach this log. */
  public String mappedAccess(Disk disk, Path log) {
    try (DiskFile file = disk.open(log, Disk.Access.READ);
        Mapping mapping = file.map(0, DiskFile.PAGE_BYTES)) {
      return mapping.isDax() ? "MAP_SYNC" : "msync";
    }
  }

  @Override
  protected Frame frame() {
    return new Frame("NONE", 1, "no table");
  }

  @Override
  protected int bucketPages(DeviceProfile device) {
    return 1;
  }

  @Override
  protected int readsInFlight(DeviceProfile device) {
    return device.readsInFlight();
  }

  @Override
  protected int maxLookupPages() {
    return 256;
  }

  @Override
  protected Version1Table readVersion1(StateReader checkpoint) {
    throw checkpoint.fault("has a table that this reader cannot use");
  }
}
