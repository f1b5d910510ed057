package dev.whorl.ssdindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.CrashContract;
import java.util.Set;

class SsdCrashTest extends CrashContract {
  @Override
  public Store store() {
    return Store.SSD;
  }

  @Override
  public int keysToGrow() {
    return 16_000;
  }

  @Override
  public Set<String> stepsOfTheTable() {
    return PAGED_STEPS;
  }
}
