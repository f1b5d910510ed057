/** The index store for persistent memory. It has no API: the index finds it as a service. */
@SuppressWarnings("requires-automatic") // The optional libraries are no modules.
module dev.whorl.pmindex {
  requires static org.jspecify;
  requires static llpl;
  requires static chronicle.map;
  requires dev.whorl.index;

  provides dev.whorl.index.store.StoreProvider with
      dev.whorl.pmindex.PmStore,
      dev.whorl.pmindex.LlplStore,
      dev.whorl.pmindex.ChronicleStore;
}
