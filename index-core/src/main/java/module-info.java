/** The fingerprint index. Stores are separate modules, found as services. */
module dev.whorl.index {
  requires static transitive org.jspecify;
  requires transitive dev.whorl.device;

  exports dev.whorl.index;
}
