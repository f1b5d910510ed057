package dev.whorl.ssdindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.IndexContract;

class SsdContractTest extends IndexContract {
  @Override
  public Store store() {
    return Store.SSD;
  }
}
