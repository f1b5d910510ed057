package dev.whorl.pipeline.chunk;

/** BLAKE3, in a class of its own so that Commons Codec is loaded only when it is used. */
public final class Blake3 implements ChunkHash {
  private final org.apache.commons.codec.digest.Blake3 digest =
      org.apache.commons.codec.digest.Blake3.initHash();

  public Blake3() {}

  @Override
  public void compute(byte[] bytes, int offset, int length, byte[] into) {
    digest.reset().update(bytes, offset, length).doFinalize(into);
  }
}
