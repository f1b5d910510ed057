package dev.whorl.pipeline.crypto;

import dev.whorl.device.io.Frame;
import dev.whorl.device.io.LittleEndian;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.chunk.Fingerprints;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.util.function.ToLongFunction;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * A repository's one secret. Every other key is its HMAC-SHA256 of a purpose, a zero byte and the
 * details.
 */
public final class MasterKey implements Protection {
  static final int BYTES = 32;
  private static final int AES_BLOCK_BYTES = 16;

  private final byte[] secret;
  private final byte[] fingerprintKey;
  private final Cipher masking;
  private final byte[] maskBlock = new byte[AES_BLOCK_BYTES];

  MasterKey(byte[] secret) {
    this.secret = secret;
    fingerprintKey = derive("fingerprint");
    masking = blockCipher(derive("mask"));
  }

  public static MasterKey random() {
    return new MasterKey(Salts.random(BYTES));
  }

  byte[] secret() {
    return secret;
  }

  @Override
  public boolean isEncrypted() {
    return true;
  }

  @Override
  public Seal seal(Frame kind, byte[] salt) {
    return new GcmSeal(derive("file", kind.header(), salt));
  }

  @Override
  public Fingerprints fingerprints() {
    return new Fingerprints(fingerprintKey);
  }

  @Override
  public FastCdc chunker(FastCdc.Parameters parameters) {
    long[] gear = new long[256];
    for (int i = 0; i < gear.length; i += BYTES / Long.BYTES) {
      ByteBuffer.wrap(derive("gear", new byte[] {(byte) i}))
          .order(ByteOrder.LITTLE_ENDIAN)
          .asLongBuffer()
          .get(gear, i, BYTES / Long.BYTES);
    }
    return new FastCdc(parameters, gear);
  }

  @Override
  public synchronized long mask(byte[] fingerprint, int at) {
    return encrypt(masking, fingerprint, at, maskBlock) & Long.MAX_VALUE;
  }

  @Override
  public ToLongFunction<byte[]> masks() {
    Cipher cipher = blockCipher(derive("mask"));
    byte[] out = new byte[AES_BLOCK_BYTES];
    return fingerprint -> encrypt(cipher, fingerprint, 0, out) & Long.MAX_VALUE;
  }

  @Override
  public Pads pads() {
    Cipher cipher = blockCipher(derive("hint"));
    byte[] in = new byte[AES_BLOCK_BYTES];
    byte[] out = new byte[AES_BLOCK_BYTES];
    return (fingerprint, at, nonce) -> {
      System.arraycopy(fingerprint, at, in, Short.BYTES, AES_BLOCK_BYTES - Short.BYTES);
      in[0] = (byte) nonce;
      in[1] = (byte) (nonce >>> Byte.SIZE);
      return encrypt(cipher, in, 0, out);
    };
  }

  private static long encrypt(Cipher cipher, byte[] block, int at, byte[] scratch) {
    try {
      cipher.update(block, at, AES_BLOCK_BYTES, scratch);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("a block of AES does not fit its own length", e);
    }
    return LittleEndian.getLong(scratch, 0);
  }

  private byte[] derive(String purpose, byte[]... details) {
    Mac mac = Fingerprints.hmac(secret);
    mac.update((purpose + '\0').getBytes(StandardCharsets.US_ASCII));
    for (byte[] detail : details) {
      mac.update(detail);
    }
    return mac.doFinal();
  }

  @SuppressWarnings(
      "InsecureCryptoUsage") // One block at a time, as a keyed function and not to encrypt.
  private static Cipher blockCipher(byte[] key) {
    try {
      Cipher cipher = Cipher.getInstance("AES/ECB/NoPadding");
      cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(key, "AES"));
      return cipher;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this Java runtime lacks AES-256", e);
    }
  }
}
