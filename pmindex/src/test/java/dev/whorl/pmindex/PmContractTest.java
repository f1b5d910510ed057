package dev.whorl.pmindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.IndexContract;

class PmContractTest extends IndexContract {
  @Override
  public Store store() {
    return Store.PM;
  }
}
