package dev.whorl.pipeline.crypto;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Frame;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * A few bytes that are sealed in one piece.
 *
 * <pre>
 *  | salt: 16 | the bytes, sealed as part 0 |
 * </pre>
 */
public final class Envelope {
  private Envelope() {}

  public static byte[] close(Protection protection, Frame kind, byte[] bytes) {
    byte[] salt = Salts.next();
    Seal seal = protection.seal(kind, salt);
    byte[] envelope = Arrays.copyOf(salt, salt.length + bytes.length + seal.overhead());
    System.arraycopy(bytes, 0, envelope, salt.length, bytes.length);
    seal.seal(0, envelope, salt.length, bytes.length);
    return envelope;
  }

  /**
   * Opens what remains of a buffer, from the file called {@code name}, and returns the bytes
   * little-endian.
   *
   * @throws DamagedException if it is not what this repository sealed
   */
  public static ByteBuffer open(
      Protection protection, Frame kind, ByteBuffer envelope, String name) {
    byte[] sealed = new byte[envelope.remaining()];
    envelope.duplicate().get(sealed);
    Seal seal = protection.seal(kind, Arrays.copyOf(sealed, Protection.SALT_BYTES));
    int length = sealed.length - Protection.SALT_BYTES - seal.overhead();
    byte[] bytes = new byte[Math.max(0, length)];
    if (length < 0 || !seal.open(0, sealed, Protection.SALT_BYTES, length, bytes)) {
      throw new DamagedException(name, "it was changed, or is another repository's");
    }
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }
}
