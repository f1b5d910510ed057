package dev.whorl.pmindex;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Pages;
import dev.whorl.index.log.LogFile;
import dev.whorl.index.memtable.Memtable;
import dev.whorl.index.store.StoreProvider;
import dev.whorl.index.store.TableContext;
import java.nio.file.Path;

/** A store whose log is mapped. */
abstract class MappedStore implements StoreProvider {
  @Override
  public final LogFile openLog(Disk disk, Path path, long pages) {
    return new MappedLogFile(
        new MappedFile(disk.open(path, Disk.Access.UPDATE), pages * Pages.BYTES));
  }

  @Override
  public final int tailBlocks(long memoryBytes) {
    return Math.clamp(memoryBytes / 32 / Pages.BYTES, 1, 16);
  }

  @Override
  public final boolean readsPages() {
    return false;
  }

  /**
   * Memtables that stay in the processor's cache, since storing their entries costs no more for
   * being done often.
   */
  static int memtableEntries(TableContext context) {
    return memtableEntries(context.memoryBytes());
  }

  static int memtableEntries(long memoryBytes) {
    return Math.clamp(memoryBytes / 8 / Memtable.BYTES_PER_ENTRY, 256, 1 << 15);
  }
}
