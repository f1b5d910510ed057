/** A deduplicating flash cache, and its simulator. */
@SuppressWarnings("module") // The module that an export names is built after this one.
module dev.whorl.flashcache {
  requires static transitive org.jspecify;
  requires transitive dev.whorl.device;
  requires com.github.luben.zstd_jni;

  exports dev.whorl.flashcache;
  exports dev.whorl.flashcache.files to
      dev.whorl.pipeline;
}
