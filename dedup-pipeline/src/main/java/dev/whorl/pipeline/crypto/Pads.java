package dev.whorl.pipeline.crypto;

/** What hints are XORed with in the index. One thread at a time may use it. */
@FunctionalInterface
public interface Pads {
  /** The pad of one version of a chunk's hints. The {@code nonce} has 16 bits at most. */
  long of(byte[] fingerprint, int at, int nonce);
}
