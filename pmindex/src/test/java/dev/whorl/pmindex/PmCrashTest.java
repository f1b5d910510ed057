package dev.whorl.pmindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.CrashContract;
import java.util.Set;

class PmCrashTest extends CrashContract {
  /** One shard splits, and after a reopening its halves do, into the extent that it left. */
  static final int KEYS = Slots.SHARD_SLOTS * 13 / 8;

  static final Set<String> REDUNDANT_SYNCS =
      Set.of(
          // Here only a new log is written by system calls, and its second sync precedes its
          // renaming.
          "PlainLogFile.sync < Log.sync < Log.commit",
          // Creating the new table syncs the same directory before anything depends on it.
          "IndexFiles.replaceLog");

  @Override
  public Store store() {
    return Store.PM;
  }

  @Override
  public int keysToGrow() {
    return KEYS;
  }

  @Override
  public Set<String> syncsThatNoCutNeeds() {
    return REDUNDANT_SYNCS;
  }
}
