package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexUnderTest;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * The keys of every workload. Key number n looks random, costs a few multiplications, and has the
 * value n. An index of N keys holds numbers 0 to N - 1, so any higher number is a miss.
 */
final class Keys {
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private Keys() {}

  /** Room for {@code count} keys. */
  static byte[] buffer(int count) {
    return new byte[count * IndexUnderTest.KEY_BYTES];
  }

  /** Writes a key at the start of the buffer, and returns the buffer. */
  static byte[] write(long number, byte[] buffer) {
    write(number, buffer, 0);
    return buffer;
  }

  /** Writes a key as the buffer's {@code position}th. */
  static void write(long number, byte[] buffer, int position) {
    for (int word = 0; word < 4; word++) {
      LONG.set(buffer, (position * 4 + word) * Long.BYTES, mix(number * 4 + word + 1));
    }
  }

  /** Changes a key in place, in another way for each salt, and returns it. Salt 0 leaves it. */
  static byte[] salt(byte[] key, long salt) {
    long mask = mix(salt);
    for (int at = 0; at < IndexUnderTest.KEY_BYTES; at += Long.BYTES) {
      LONG.set(key, at, (long) LONG.get(key, at) ^ mask);
    }
    return key;
  }

  /** SplitMix64. It is a bijection, so no two keys are equal. */
  private static long mix(long counter) {
    long z = counter * 0x9e3779b97f4a7c15L;
    z = (z ^ (z >>> 30)) * 0xbf58476d1ce4e5b9L;
    z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
    return z ^ (z >>> 31);
  }
}
