/** The fingerprint index. Stores are separate modules, found as services. */
@SuppressWarnings("module") // The modules that the export names are built after this one.
module dev.whorl.index {
  requires static transitive org.jspecify;
  requires transitive dev.whorl.device;

  exports dev.whorl.index;
  exports dev.whorl.index.engine to
      dev.whorl.pipeline;
}
