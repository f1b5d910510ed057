package dev.whorl.index.store;

import dev.whorl.device.StorageException;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.Scenario;
import dev.whorl.index.calibration.TableEstimate;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.log.LogFile;
import org.jspecify.annotations.Nullable;

/** A store, found by {@link java.util.ServiceLoader}. */
public interface StoreProvider extends LogFile.Opener {
  Store store();

  /**
   * Refuses, before anything is written, if the store cannot work here.
   *
   * @throws StorageException naming what is missing
   */
  default void checkAvailable() {}

  /** The most blocks in the log's write buffer within a memory budget. */
  int tailBlocks(long memoryBytes);

  /** The share of a memory budget for fingerprints that wait in streams. */
  default long streamBytes(long memoryBytes) {
    return Math.min(memoryBytes / 8, 8 << 20);
  }

  /** Whether lookups read the device, so that lazy lookup has reads to save. */
  boolean readsPages();

  /**
   * What the table would take and cost, without making one.
   *
   * @param memoryBytes as in {@link TableContext}
   * @throws IllegalArgumentException if the store cannot tell, or cannot hold so many keys
   */
  default TableEstimate estimate(Scenario scenario, long memoryBytes) {
    throw new IllegalArgumentException("only the pm, ssd and hdd stores have a forecast");
  }

  /**
   * Opens the table that a checkpoint describes, or with no checkpoint creates an empty one. Its
   * files have names that begin with {@link TableContext#prefix}, and the engine deletes them
   * before it asks for an empty one.
   *
   * @throws RebuildNeeded if the files do not fit the checkpoint
   */
  Table openTable(TableContext context, @Nullable StateReader checkpoint);
}
