/** Deduplicating backup and restore. */
module dev.whorl.pipeline {
  requires static transitive org.jspecify;
  requires transitive dev.whorl.index;
  requires dev.whorl.flashcache;
  requires com.github.luben.zstd_jni;
  requires org.bouncycastle.provider;

  exports dev.whorl.pipeline;
}
