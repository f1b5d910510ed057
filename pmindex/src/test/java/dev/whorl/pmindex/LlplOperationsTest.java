package dev.whorl.pmindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.AnyStoreOperationsContract;
import java.util.List;
import org.junit.jupiter.api.Tag;

@Tag("optional-store")
class LlplOperationsTest extends AnyStoreOperationsContract {
  @Override
  public Store store() {
    return Store.LLPL;
  }

  @Override
  public List<String> jvmFlags() {
    return new LlplContractTest().jvmFlags();
  }
}
