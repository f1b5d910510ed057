package dev.whorl.pmindex;

import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.index.Store;
import dev.whorl.index.contract.PowerLossContract;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;

class PmDaxCrashTest implements PowerLossContract {
  @Override
  public Store store() {
    return Store.PM;
  }

  @Override
  public CrashingDisk newDisk(Path root) {
    CrashingDisk disk = new CrashingDisk(root);
    disk.pretendDax();
    return disk;
  }

  /** Only the table's own syncs differ from those that {@link PmCrashTest} removes. */
  @Override
  public boolean isTriedElsewhere(String sync) {
    return !sync.contains("ShardFile.");
  }

  @Override
  public int keysToGrow() {
    return PmCrashTest.KEYS;
  }

  @Override
  public Set<String> syncsThatNoCutNeeds() {
    Set<String> syncs = new HashSet<>(PmCrashTest.REDUNDANT_SYNCS);
    // In this run a split always grows the file, and the sync of that growth covers the new shards.
    syncs.add("MappedFile.persist < ShardFile.writeBack");
    return syncs;
  }
}
