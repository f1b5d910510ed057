package dev.whorl.index.engine;

import dev.whorl.device.StorageException;
import dev.whorl.index.Store;
import dev.whorl.index.store.StoreProvider;
import java.util.Locale;
import java.util.ServiceLoader;

/** Finds the stores that are installed. */
final class Stores {
  private Stores() {}

  /** The provider of a store that can work here. */
  static StoreProvider provider(Store store) {
    for (StoreProvider provider :
        ServiceLoader.load(StoreProvider.class, Stores.class.getClassLoader())) {
      if (provider.store() == store) {
        provider.checkAvailable();
        return provider;
      }
    }
    throw new StorageException(
        "the "
            + name(store)
            + " store is not installed: depend on dev.whorl:whorl-index, which brings all stores");
  }

  /** Refuses a store that is named and cannot work here. */
  static void checkInstalled(Store store) {
    if (store != Store.AUTO) {
      provider(store);
    }
  }

  static String name(Store store) {
    return store.name().toLowerCase(Locale.ROOT);
  }
}
