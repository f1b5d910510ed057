package dev.whorl.pipeline.chunk;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * Computes the SHA-256 of chunks, or with a key their HMAC-SHA256. One thread at a time may use an
 * instance.
 */
public final class Fingerprints {
  public static final int BYTES = 32;

  private interface Hash {
    void compute(byte[] bytes, int offset, int length, byte[] into, int at)
        throws GeneralSecurityException;
  }

  private final Hash hash;
  private final byte[] scratch = new byte[BYTES];

  public Fingerprints() {
    MessageDigest digest;
    try {
      digest = MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new LinkageError("this Java runtime lacks SHA-256", e);
    }
    hash =
        (bytes, offset, length, into, at) -> {
          digest.update(bytes, offset, length);
          digest.digest(into, at, BYTES);
        };
  }

  public Fingerprints(byte[] key) {
    Mac mac = hmac(key);
    hash =
        (bytes, offset, length, into, at) -> {
          mac.update(bytes, offset, length);
          mac.doFinal(into, at);
        };
  }

  /** HMAC-SHA256 under a key. */
  public static Mac hmac(byte[] key) {
    try {
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(key, mac.getAlgorithm()));
      return mac;
    } catch (GeneralSecurityException e) {
      throw new LinkageError("this Java runtime lacks HMAC-SHA256", e);
    }
  }

  /** Puts the fingerprint of a chunk into {@code into} at {@code at}. */
  public void compute(byte[] bytes, int offset, int length, byte[] into, int at) {
    try {
      hash.compute(bytes, offset, length, into, at);
    } catch (GeneralSecurityException e) {
      throw new IllegalArgumentException("no room for a fingerprint at " + at, e);
    }
  }

  /** Whether a chunk has the fingerprint that lies in {@code expected} at {@code at}. */
  public boolean matches(byte[] bytes, int offset, int length, byte[] expected, int at) {
    compute(bytes, offset, length, scratch, 0);
    return Arrays.equals(scratch, 0, BYTES, expected, at, at + BYTES);
  }

  /** The start of a fingerprint in hex, for messages. */
  public static String abbreviate(byte[] fingerprint, int at) {
    return HexFormat.of().formatHex(fingerprint, at, at + 8);
  }
}
