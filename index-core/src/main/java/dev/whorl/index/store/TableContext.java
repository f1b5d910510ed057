package dev.whorl.index.store;

import dev.whorl.device.io.Disk;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Log;
import java.nio.file.Path;

/**
 * What a table works with.
 *
 * @param memoryBytes what is left of the budget for the table and its caches
 */
public record TableContext(
    Disk disk, Path directory, Log log, DeadRecords dead, DeviceProfile device, long memoryBytes) {
  public static final String FILE_PREFIX = "table";

  /** The path of the table's file with the given ending. */
  public Path path(String suffix) {
    return directory.resolve(FILE_PREFIX + suffix);
  }
}
