/** The fingerprint index. Stores are separate modules, found as services. */
@SuppressWarnings("module") // The modules that the exports name are built after this one.
module dev.whorl.index {
  requires static transitive org.jspecify;
  requires transitive dev.whorl.device;
  requires jdk.jfr;

  exports dev.whorl.index;
  exports dev.whorl.index.checkpoint to
      dev.whorl.pmindex,
      dev.whorl.ssdindex,
      dev.whorl.hddindex;
  exports dev.whorl.index.memtable to
      dev.whorl.pmindex,
      dev.whorl.ssdindex,
      dev.whorl.hddindex;
  exports dev.whorl.index.log to
      dev.whorl.pmindex,
      dev.whorl.ssdindex,
      dev.whorl.hddindex;
  exports dev.whorl.index.store to
      dev.whorl.pmindex,
      dev.whorl.ssdindex,
      dev.whorl.hddindex;
  exports dev.whorl.index.lookup to
      dev.whorl.pmindex,
      dev.whorl.ssdindex,
      dev.whorl.hddindex;
  exports dev.whorl.index.calibration to
      dev.whorl.pmindex,
      dev.whorl.ssdindex,
      dev.whorl.hddindex;
  exports dev.whorl.index.paged to
      dev.whorl.ssdindex,
      dev.whorl.hddindex;

  uses dev.whorl.index.store.StoreProvider;
}
