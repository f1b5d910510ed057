package dev.whorl.pmindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.FaultContract;

class PmFaultTest extends FaultContract {
  @Override
  public Store store() {
    return Store.PM;
  }
}
