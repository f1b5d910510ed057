package dev.whorl.ssdindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.OperationsContract;

class SsdOperationsTest extends OperationsContract {
  @Override
  public Store store() {
    return Store.SSD;
  }
}
