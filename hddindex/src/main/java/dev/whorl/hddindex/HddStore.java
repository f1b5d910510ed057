package dev.whorl.hddindex;

import dev.whorl.index.Store;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.paged.PageFile;
import dev.whorl.index.paged.PagedStore;
import dev.whorl.index.store.TableContext;
import org.jspecify.annotations.Nullable;

/** Provides {@link Store#HDD}. */
public final class HddStore extends PagedStore {
  @Override
  public Store store() {
    return Store.HDD;
  }

  @Override
  protected PageFile openPages(TableContext context, @Nullable StateReader checkpoint) {
    return new SweptPages(context, checkpoint);
  }
}
