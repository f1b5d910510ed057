/** Storage failures, and for Whorl's own modules the one interface to the operating system. */
@SuppressWarnings("module") // The modules that the export names are built after this one.
module dev.whorl.device {
  requires static org.jspecify;
  requires jdk.nio.mapmode;
  requires jdk.unsupported;

  exports dev.whorl.device;
  exports dev.whorl.device.io to
      dev.whorl.index,
      dev.whorl.pmindex,
      dev.whorl.ssdindex,
      dev.whorl.hddindex,
      dev.whorl.flashcache,
      dev.whorl.nbd,
      dev.whorl.volume,
      dev.whorl.pipeline;
}
