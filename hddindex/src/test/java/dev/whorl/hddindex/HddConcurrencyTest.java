package dev.whorl.hddindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.BlockedReadContract;
import dev.whorl.index.contract.ConcurrencyContract;

class HddConcurrencyTest extends ConcurrencyContract implements BlockedReadContract {
  @Override
  public Store store() {
    return Store.HDD;
  }
}
