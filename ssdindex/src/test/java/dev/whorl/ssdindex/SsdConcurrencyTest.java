package dev.whorl.ssdindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.BlockedReadContract;
import dev.whorl.index.contract.ConcurrencyContract;

class SsdConcurrencyTest extends ConcurrencyContract implements BlockedReadContract {
  @Override
  public Store store() {
    return Store.SSD;
  }
}
