package dev.whorl.index.store;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.index.Store;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.log.LogFile;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A store, found by {@link java.util.ServiceLoader}. */
public interface StoreProvider {
  Store store();

  /**
   * Refuses, before anything is written, if the store cannot work here.
   *
   * @throws StorageException naming what is missing
   */
  default void checkAvailable() {}

  /** Opens the log, of which the first {@code pages} are in use. */
  LogFile openLog(Disk disk, Path path, long pages);

  /** The size of the log's write buffer within a memory budget. */
  int tailBlocks(long memoryBytes);

  /**
   * Opens the table that a checkpoint describes, or with no checkpoint creates an empty one. Its
   * files have names that begin with {@link TableContext#FILE_PREFIX}, and the engine deletes them
   * before it asks for an empty one.
   *
   * @throws RebuildNeeded if the files do not fit the checkpoint
   */
  Table openTable(TableContext context, @Nullable StateReader checkpoint);
}
