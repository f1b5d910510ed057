package dev.whorl.pipeline.crypto;

import dev.whorl.pipeline.chunk.Fingerprints;
import java.nio.CharBuffer;
import java.nio.charset.StandardCharsets;
import java.text.Normalizer;

/**
 * A password, as UTF-8 in Unicode's composed form, so that it means the same however a keyboard
 * spells its accents.
 */
public final class Password {
  /** Far more than anyone types. */
  static final int MAX_CHARS = 64 << 10;

  /** What one guess at a password costs, in Argon2id's terms. */
  public record Cost(int memoryKib, int passes, int lanes) {
    /** RFC 9106's choice for when memory is short. */
    public static final Cost DEFAULT = new Cost(64 << 10, 3, 4);

    /** Whether a stored key may ask for this. A forged one must not take all memory, or hours. */
    boolean isWithinLimits() {
      return lanes >= 1
          && lanes <= 16
          && passes >= 1
          && passes <= 16
          && memoryKib >= 8 * lanes
          && memoryKib <= 256 << 10;
    }
  }

  private final byte[] bytes;

  /** Copies a password, which is neither empty nor longer than {@link #MAX_CHARS}. */
  public Password(char[] chars) {
    if (chars.length == 0 || chars.length > MAX_CHARS) {
      throw new IllegalArgumentException(
          "a password has 1 to " + MAX_CHARS + " characters, not " + chars.length);
    }
    CharBuffer text = CharBuffer.wrap(chars);
    // Encoding would turn each into a question mark, and so make different passwords equal.
    if (!StandardCharsets.UTF_8.newEncoder().canEncode(text)) {
      throw new IllegalArgumentException("a password cannot hold half of a surrogate pair");
    }
    bytes = Normalizer.normalize(text, Normalizer.Form.NFC).getBytes(StandardCharsets.UTF_8);
  }

  /** Loads all that unlocking a repository needs, by doing the least of it. */
  public static void preload() {
    byte[] key =
        new Password(new char[] {'-'}).stretch(new Cost(16, 1, 2), new byte[8], new byte[0]);
    GcmSeal.warmUp();
    Fingerprints.hmac(key).doFinal(Salts.next());
  }

  /** A key of 256 bits, which also depends on every byte of {@code context}. */
  byte[] stretch(Cost cost, byte[] salt, byte[] context) {
    return Argon2id.hash(cost, bytes, salt, new byte[0], context, MasterKey.BYTES);
  }
}
