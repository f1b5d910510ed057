package dev.whorl.pipeline.chunk;

import org.bouncycastle.crypto.digests.Blake3Digest;

/** BLAKE3, in a class of its own so that Bouncy Castle is loaded only when it is used. */
public final class Blake3 implements ChunkHash {
  private final Blake3Digest digest = new Blake3Digest();

  public Blake3() {}

  @Override
  public void compute(byte[] bytes, int offset, int length, byte[] into) {
    digest.update(bytes, offset, length);
    digest.doFinal(into, 0, into.length);
  }
}
