/** The index store for rotating disks. It has no API: the index finds it as a service. */
module dev.whorl.hddindex {
  requires static org.jspecify;
  requires dev.whorl.index;

  provides dev.whorl.index.store.StoreProvider with
      dev.whorl.hddindex.HddStore;
}
