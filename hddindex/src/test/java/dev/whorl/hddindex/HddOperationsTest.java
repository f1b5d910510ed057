package dev.whorl.hddindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.OperationsContract;

class HddOperationsTest extends OperationsContract {
  @Override
  public Store store() {
    return Store.HDD;
  }
}
