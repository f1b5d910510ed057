package dev.whorl.pipeline.crypto;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.stream.Stream;

/**
 * BLAKE2b without a key, as in RFC 7693, for {@link Argon2id}. The JDK lacks it, and loading Bouncy
 * Castle's has the JVM verify that library's signature, which takes longer than deriving the key.
 */
final class Blake2b {
  static final int MAX_BYTES = 64;

  private static final int BLOCK_BYTES = 128;
  private static final int ROUNDS = 12;

  /** The same as SHA-512's. */
  private static final long[] IV = {
    0x6a09e667f3bcc908L, 0xbb67ae8584caa73bL, 0x3c6ef372fe94f82bL, 0xa54ff53a5f1d36f1L,
    0x510e527fade682d1L, 0x9b05688c2b3e6c1fL, 0x1f83d9abfb41bd6bL, 0x5be0cd19137e2179L
  };

  /** The order of the message's words in each round: one hex digit each, from the left. */
  private static final long[] SIGMA = {
    0x0123456789abcdefL, 0xea489fd61c02b753L, 0xb8c052fdae367194L, 0x7931dcbe265a40f8L,
    0x905724afe1bc683dL, 0x2c6a0b834d75fe19L, 0xc51fed4a0763928bL, 0xdb7ec13950f4862aL,
    0x6fe9b308c2d714a5L, 0xa2847615fb9e3cd0L
  };

  private Blake2b() {}

  /** The digest, of 1 to {@link #MAX_BYTES} bytes. */
  static byte[] hash(byte[] message, int length) {
    long[] state = IV.clone();
    state[0] ^= 0x01010000 | length;
    byte[] block = new byte[BLOCK_BYTES];
    long[] words = new long[16];
    long[] v = new long[16];
    int done = 0;
    do {
      int count = Math.min(BLOCK_BYTES, message.length - done);
      Arrays.fill(block, count, BLOCK_BYTES, (byte) 0);
      System.arraycopy(message, done, block, 0, count);
      done += count;
      ByteBuffer.wrap(block).order(ByteOrder.LITTLE_ENDIAN).asLongBuffer().get(words);
      compress(state, words, v, done, done == message.length);
    } while (done < message.length);
    ByteBuffer.wrap(block).order(ByteOrder.LITTLE_ENDIAN).asLongBuffer().put(state);
    byte[] digest = Arrays.copyOf(block, length);
    Arrays.fill(block, (byte) 0);
    Stream.of(state, words, v).forEach(secret -> Arrays.fill(secret, 0));
    return digest;
  }

  private static void compress(long[] state, long[] words, long[] v, long bytes, boolean isLast) {
    System.arraycopy(state, 0, v, 0, 8);
    System.arraycopy(IV, 0, v, 8, 8);
    v[12] ^= bytes;
    v[14] ^= isLast ? -1 : 0;
    for (int round = 0; round < ROUNDS; round++) {
      long order = SIGMA[round % SIGMA.length];
      // Four columns, and then four diagonals.
      for (int i = 0; i < 8; i++, order <<= 8) {
        int shift = i / 4;
        mix(
            v,
            i % 4,
            4 + (i + shift) % 4,
            8 + (i + 2 * shift) % 4,
            12 + (i + 3 * shift) % 4,
            words[(int) (order >>> 60)],
            words[(int) (order >>> 56) & 15]);
      }
    }
    for (int i = 0; i < 8; i++) {
      state[i] ^= v[i] ^ v[i + 8];
    }
  }

  /** The RFC's G. */
  private static void mix(long[] v, int a, int b, int c, int d, long x, long y) {
    v[a] += v[b] + x;
    v[d] = Long.rotateRight(v[d] ^ v[a], 32);
    v[c] += v[d];
    v[b] = Long.rotateRight(v[b] ^ v[c], 24);
    v[a] += v[b] + y;
    v[d] = Long.rotateRight(v[d] ^ v[a], 16);
    v[c] += v[d];
    v[b] = Long.rotateRight(v[b] ^ v[c], 63);
  }
}
