package dev.whorl.pipeline.crypto;

import java.security.SecureRandom;

/** Numbers that nobody can guess, and that no other process draws. */
public final class Salts {
  private static final SecureRandom RANDOM = new SecureRandom();

  private Salts() {}

  /** The salt of a new file. */
  public static byte[] next() {
    return random(Protection.SALT_BYTES);
  }

  static byte[] random(int length) {
    byte[] bytes = new byte[length];
    RANDOM.nextBytes(bytes);
    return bytes;
  }
}
