package dev.whorl.hddindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.CrashContract;
import java.util.Set;

class HddCrashTest extends CrashContract {
  @Override
  public Store store() {
    return Store.HDD;
  }

  @Override
  public int keysToGrow() {
    return 16_000;
  }

  @Override
  public Set<String> syncsThatNoCutNeeds() {
    return Set.of(
        // Every commit begins by syncing the whole file again.
        "Generation.openLog",
        // Creating the new table syncs the same directory before anything depends on it.
        "IndexFiles.replaceLog",
        // Replacing the filter syncs the same directory before the checkpoint names the table.
        "PagedStore.createFile");
  }
}
