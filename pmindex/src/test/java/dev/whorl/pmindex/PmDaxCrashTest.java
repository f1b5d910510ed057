package dev.whorl.pmindex;

import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.index.Store;
import dev.whorl.index.contract.PowerLossContract;
import java.nio.file.Path;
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

  /** Only the syncs of mapped files differ from those that {@link PmCrashTest} removes. */
  @Override
  public boolean isTriedElsewhere(String sync) {
    return !sync.contains("ShardFile.") && !sync.contains("MappedLogFile.");
  }

  @Override
  public int keysToGrow() {
    return PmCrashTest.KEYS;
  }

  @Override
  public Set<String> stepsOfTheTable() {
    return PmCrashTest.STEPS;
  }
}
