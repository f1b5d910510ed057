/** A deduplicating block volume that survives power loss without a journal. */
module dev.whorl.volume {
  requires static transitive org.jspecify;
  requires transitive dev.whorl.device;
  requires dev.whorl.index;

  exports dev.whorl.volume;
}
