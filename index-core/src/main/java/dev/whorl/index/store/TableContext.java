package dev.whorl.index.store;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Pages;
import dev.whorl.index.calibration.Devices;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Log;
import dev.whorl.index.lookup.Counts;
import java.nio.file.Path;
import java.util.List;

/**
 * What a table works with.
 *
 * @param prefix how the names of its files begin
 * @param memoryBytes what is left of the budget for the table, its caches and two memtables
 * @param readOnly whether the files are another process's, which goes on changing them. The table
 *     then absorbs nothing and writes nothing, and must throw {@link RebuildNeeded} rather than
 *     miss an entry that its checkpoint had.
 */
public record TableContext(
    Disk disk,
    Path directory,
    String prefix,
    Log log,
    DeadRecords dead,
    Devices devices,
    long memoryBytes,
    Counts counts,
    Background background,
    boolean readOnly) {
  /** The path of the table's file with the given ending. */
  public Path path(String suffix) {
    return directory.resolve(prefix + suffix);
  }

  /** The endings of the table's files that match a pattern. */
  public List<String> suffixes(String regex) {
    return disk.list(directory).stream()
        .filter(name -> name.startsWith(prefix))
        .map(name -> name.substring(prefix.length()))
        .filter(suffix -> suffix.matches(regex))
        .toList();
  }

  /** The size of a buffer for reading or writing in bulk. */
  public int bufferPages() {
    return Math.clamp(memoryBytes / 32 / Pages.BYTES, 1, 256);
  }

  /** The number of live entries, which may be a change behind. */
  public long liveEntries() {
    return Math.max(0, log.count() - dead.count());
  }
}
