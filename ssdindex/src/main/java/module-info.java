/** The index store for NAND and Optane SSDs. It has no API: the index finds it as a service. */
module dev.whorl.ssdindex {
  requires static org.jspecify;
  requires dev.whorl.index;

  provides dev.whorl.index.store.StoreProvider with
      dev.whorl.ssdindex.SsdStore;
}
