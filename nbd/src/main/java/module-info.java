/** Serves a block device to NBD clients. */
module dev.whorl.nbd {
  requires static transitive org.jspecify;
  requires transitive dev.whorl.device;

  exports dev.whorl.nbd;
}
