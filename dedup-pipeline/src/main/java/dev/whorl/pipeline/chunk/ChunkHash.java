package dev.whorl.pipeline.chunk;

import java.security.DigestException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** A hash function for traces. A repository has no choice of one: it uses {@link Fingerprints}. */
@FunctionalInterface
public interface ChunkHash {
  /** Fills {@code into}, which has the hash's length. One thread at a time may call this. */
  void compute(byte[] bytes, int offset, int length, byte[] into);

  /** One of the JDK's hashes. */
  static ChunkHash ofJdk(String algorithm) {
    MessageDigest digest;
    try {
      digest = MessageDigest.getInstance(algorithm);
    } catch (NoSuchAlgorithmException e) {
      throw new LinkageError("this Java runtime lacks " + algorithm, e);
    }
    return (bytes, offset, length, into) -> {
      digest.update(bytes, offset, length);
      try {
        digest.digest(into, 0, into.length);
      } catch (DigestException e) {
        throw new IllegalArgumentException("no room for a fingerprint", e);
      }
    };
  }
}
