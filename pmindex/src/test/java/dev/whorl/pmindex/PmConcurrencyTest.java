package dev.whorl.pmindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.ConcurrencyContract;

class PmConcurrencyTest extends ConcurrencyContract {
  @Override
  public Store store() {
    return Store.PM;
  }
}
