package dev.whorl.ssdindex;

import dev.whorl.index.Store;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.paged.PageFile;
import dev.whorl.index.paged.PagedStore;
import dev.whorl.index.store.TableContext;
import org.jspecify.annotations.Nullable;

/** Provides {@link Store#SSD}. */
public final class SsdStore extends PagedStore {
  @Override
  public Store store() {
    return Store.SSD;
  }

  @Override
  protected PageFile openPages(TableContext context, @Nullable StateReader checkpoint) {
    return new RollingPages(context, checkpoint);
  }
}
