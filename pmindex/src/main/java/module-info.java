/** The index store for persistent memory. It has no API: the index finds it as a service. */
module dev.whorl.pmindex {
  requires static org.jspecify;
  requires dev.whorl.index;

  provides dev.whorl.index.store.StoreProvider with
      dev.whorl.pmindex.PmStore;
}
