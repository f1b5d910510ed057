package dev.whorl.pmindex;

import dev.whorl.index.Store;
import dev.whorl.index.calibration.Scenario;
import dev.whorl.index.calibration.TableEstimate;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.store.Table;
import dev.whorl.index.store.TableContext;
import org.jspecify.annotations.Nullable;

/** Provides {@link Store#PM}. */
public final class PmStore extends MappedStore {
  @Override
  public Store store() {
    return Store.PM;
  }

  @Override
  public TableEstimate estimate(Scenario scenario, long memoryBytes) {
    return PmModel.estimate(scenario, memoryBytes);
  }

  @Override
  public Table openTable(TableContext context, @Nullable StateReader checkpoint) {
    return new PmTable(context, checkpoint);
  }
}
