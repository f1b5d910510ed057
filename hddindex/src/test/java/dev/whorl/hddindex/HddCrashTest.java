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
  public Set<String> stepsOfTheTable() {
    return PAGED_STEPS;
  }
}
