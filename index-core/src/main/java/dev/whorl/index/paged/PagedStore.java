package dev.whorl.index.paged;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.Pages;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.calibration.Devices;
import dev.whorl.index.calibration.Scenario;
import dev.whorl.index.calibration.TableEstimate;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.log.LogFile;
import dev.whorl.index.log.PlainLogFile;
import dev.whorl.index.store.StoreProvider;
import dev.whorl.index.store.Table;
import dev.whorl.index.store.TableContext;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A store on a block device. Its log and its table bypass the page cache, so the memory budget is
 * all the memory that it uses.
 */
public abstract class PagedStore implements StoreProvider {
  /**
   * Where a checkpoint of format 1 has its table.
   *
   * @param file the number in the file's name, or -1 for a name without one
   * @param pageLists how many lists of pages follow in the checkpoint
   */
  public record Version1Table(long file, int pageLists) {}

  protected PagedStore() {}

  /** The header of the table's files. */
  protected abstract Frame frame();

  /**
   * The pages in a bucket: what one read takes in for lookups that come together. Reads closer than
   * this are joined.
   */
  protected abstract int bucketPages(DeviceProfile device);

  /** The pages in a bucket of the table. */
  final int tableBucketPages(Devices devices) {
    return devices.hasFastTable() ? 1 : bucketPages(devices.table());
  }

  /** How many reads of a batch to send at once. */
  protected abstract int readsInFlight(DeviceProfile device);

  /** The most pages that are worth a buffer for the reads of lookups. */
  protected abstract int maxLookupPages();

  /** Reads the start of the table's part of a checkpoint of format 1. */
  protected abstract Version1Table readVersion1(StateReader checkpoint);

  @Override
  public final LogFile openLog(Disk disk, Path path, long pages) {
    return new PlainLogFile(disk.openDirect(path, Disk.Access.UPDATE));
  }

  @Override
  public final int tailBlocks(long memoryBytes) {
    return Math.clamp(memoryBytes / 16 / Pages.BYTES, 1, 256);
  }

  @Override
  public final boolean readsPages() {
    return true;
  }

  @Override
  public final TableEstimate estimate(Scenario scenario, long memoryBytes) {
    return new PagedModel(this, scenario, memoryBytes).estimate();
  }

  @Override
  public final Table openTable(TableContext context, @Nullable StateReader checkpoint) {
    return PagedTable.open(this, context, checkpoint);
  }
}
