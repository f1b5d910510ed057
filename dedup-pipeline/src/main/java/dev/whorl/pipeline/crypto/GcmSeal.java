package dev.whorl.pipeline.crypto;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.security.GeneralSecurityException;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * AES-256-GCM under a key that serves one file only, with the part's number as the nonce. So no
 * counter has to outlive a crash, or be shared between hosts.
 */
final class GcmSeal implements Seal {
  private static final int TAG_BYTES = 16;
  private static final int NONCE_BYTES = 12;

  private static final int WARM_UP_CALLS = 15_000;

  /** The least that the JDK hands to those instructions. */
  private static final int WARM_UP_BYTES = 512;

  private static final AtomicBoolean WARMED_UP = new AtomicBoolean();

  /** Finding the provider and expanding a key is much code, which is slow until it is compiled. */
  private static final Queue<Cipher> IDLE_OPENERS = new ConcurrentLinkedQueue<>();

  private final SecretKeySpec key;

  GcmSeal(byte[] key) {
    this.key = new SecretKeySpec(key, "AES");
  }

  /**
   * The JDK uses the processor's AES-GCM instructions only from compiled code, and compiles by the
   * count of calls. A region is one call, so gigabytes would pass at a fortieth of the speed first.
   * This makes many short calls, once and on a thread of its own.
   */
  static void warmUp() {
    if (!WARMED_UP.getAndSet(true)) {
      Thread.ofPlatform().name("whorl-warm-up").daemon().start(GcmSeal::sealNothing);
    }
  }

  /**
   * Sealing and opening share the method that matters, and one long message reaches little else.
   */
  private static void sealNothing() {
    byte[] zeros = new byte[WARM_UP_BYTES];
    byte[] sealed = new byte[WARM_UP_BYTES];
    try {
      Cipher cipher = new GcmSeal(new byte[MasterKey.BYTES]).start(null, Cipher.ENCRYPT_MODE, 0);
      for (int call = 0; call < WARM_UP_CALLS; call++) {
        cipher.update(zeros, 0, zeros.length, sealed);
      }
    } catch (GeneralSecurityException _) {
      // The first real use reports it.
    }
  }

  @Override
  public int overhead() {
    return TAG_BYTES;
  }

  @Override
  public void seal(int part, byte[] bytes, int offset, int length) {
    try {
      start(null, Cipher.ENCRYPT_MODE, part).doFinal(bytes, offset, length, bytes, offset);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this Java runtime cannot encrypt with AES-256-GCM", e);
    }
  }

  @Override
  public boolean open(int part, byte[] sealed, int offset, int length, byte[] into) {
    try {
      Cipher cipher = start(IDLE_OPENERS.poll(), Cipher.DECRYPT_MODE, part);
      cipher.doFinal(sealed, offset, length + TAG_BYTES, into, 0);
      IDLE_OPENERS.add(cipher);
      return true;
    } catch (AEADBadTagException _) {
      return false;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this Java runtime cannot decrypt AES-256-GCM", e);
    }
  }

  private Cipher start(@Nullable Cipher used, int mode, int part) throws GeneralSecurityException {
    byte[] nonce =
        ByteBuffer.allocate(NONCE_BYTES).order(ByteOrder.LITTLE_ENDIAN).putInt(part).array();
    Cipher cipher = used != null ? used : Cipher.getInstance("AES/GCM/NoPadding");
    cipher.init(mode, key, new GCMParameterSpec(TAG_BYTES * Byte.SIZE, nonce));
    return cipher;
  }
}
