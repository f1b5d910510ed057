package dev.whorl.hddindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.FaultContract;

class HddFaultTest extends FaultContract {
  @Override
  public Store store() {
    return Store.HDD;
  }
}
