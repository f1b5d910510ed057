package dev.whorl.pmindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.OperationsContract;

class PmOperationsTest extends OperationsContract {
  @Override
  public Store store() {
    return Store.PM;
  }
}
