package dev.whorl.hddindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.IndexContract;

class HddContractTest extends IndexContract {
  @Override
  public Store store() {
    return Store.HDD;
  }
}
