package dev.whorl.pmindex;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Pages;
import dev.whorl.index.log.LogFile;
import dev.whorl.index.store.StoreProvider;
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
    return 1;
  }
}
