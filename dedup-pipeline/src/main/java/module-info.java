/** Deduplicating backup and restore. */
@SuppressWarnings("requires-automatic") // The AWS SDK names its modules in manifests only.
module dev.whorl.pipeline {
  requires static transitive org.jspecify;
  requires transitive dev.whorl.index;
  requires dev.whorl.flashcache;
  requires com.github.luben.zstd_jni;
  requires org.apache.commons.codec;
  requires static software.amazon.awssdk.auth;
  requires static software.amazon.awssdk.awscore;
  requires static software.amazon.awssdk.core;
  requires static software.amazon.awssdk.http;
  requires static software.amazon.awssdk.http.urlconnection;
  requires static software.amazon.awssdk.identity.spi;
  requires static software.amazon.awssdk.profiles;
  requires static software.amazon.awssdk.regions;
  requires static software.amazon.awssdk.retries;
  requires static software.amazon.awssdk.retries.api;
  requires static software.amazon.awssdk.services.s3;
  requires static software.amazon.awssdk.services.sts;
  requires static software.amazon.awssdk.utils;

  exports dev.whorl.pipeline;
}
