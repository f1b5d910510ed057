package dev.whorl.ssdindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.FaultContract;

class SsdFaultTest extends FaultContract {
  @Override
  public Store store() {
    return Store.SSD;
  }
}
