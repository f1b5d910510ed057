package dev.whorl.index.contract;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.LittleEndian;
import dev.whorl.index.FingerprintIndex;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.LongStream;

/** Fingerprints that look random, each made from a number that it can be turned back into. */
final class Fingerprints {
  private static final long ODD = 0x9E3779B97F4A7C15L;
  private static final long INVERSE = 0xF1DE83E19937733DL;

  private Fingerprints() {}

  static byte[] key(long id) {
    return key(id, 32);
  }

  static byte[] key(long id, int bytes) {
    ByteBuffer key = ByteBuffer.allocate(bytes).order(ByteOrder.LITTLE_ENDIAN).putLong(id * ODD);
    for (int at = Long.BYTES; at < bytes; at += Long.BYTES) {
      key.putLong(Math.min(at, bytes - Long.BYTES), mix(id * 64 + at));
    }
    return key.array();
  }

  /** The number of a fingerprint, which must be one of these. */
  static long id(byte[] key) {
    long id = LittleEndian.getLong(key, 0) * INVERSE;
    if (!Arrays.equals(key, key(id, key.length))) {
      throw new AssertionError("a key that was never put: " + HexFormat.of().formatHex(key));
    }
    return id;
  }

  /** The payload that a number stands for: zeros for 0, and otherwise one with no zero byte. */
  static byte[] payload(long stamp, int bytes) {
    byte[] payload = new byte[bytes];
    for (int i = 0; i < bytes && stamp != 0; i++) {
      payload[i] = (byte) (1 + (mix(stamp * 64 + i) >>> 1) % 255);
    }
    return payload;
  }

  static void expectPayload(byte[] answer, long stamp, long id) {
    if (!Arrays.equals(answer, payload(stamp, answer.length))) {
      throw new AssertionError(
          "key "
              + id
              + ": expected the payload "
              + HexFormat.of().formatHex(payload(stamp, answer.length))
              + ", and the index said "
              + HexFormat.of().formatHex(answer));
    }
  }

  /** Fingerprints end to end. */
  static byte[] batch(long[] ids, int bytes) {
    ByteBuffer batch = ByteBuffer.allocate(ids.length * bytes);
    for (long id : ids) {
      batch.put(key(id, bytes));
    }
    return batch.array();
  }

  static long[] range(long from, long to) {
    return LongStream.range(from, to).toArray();
  }

  /** Adds new fingerprints, each with its number as its value. */
  static void fill(FingerprintIndex index, long from, long to) {
    for (long id = from; id < to; id++) {
      expect(index.putIfAbsent(key(id, index.fingerprintBytes()), id), FingerprintIndex.ABSENT, id);
    }
  }

  static long[] getAll(FingerprintIndex index, long... ids) {
    long[] values = new long[ids.length];
    index.getAll(batch(ids, index.fingerprintBytes()), ids.length, values);
    return values;
  }

  /** Checks that the index holds what {@link #fill} put from 0 on, and no more. */
  static void assertFilled(FingerprintIndex index, int count) {
    assertThat(index.size()).isEqualTo(count);
    long[] values = getAll(index, range(0, count + 100));
    for (int id = 0; id < values.length; id++) {
      expect(values[id], id < count ? id : FingerprintIndex.ABSENT, id);
    }
  }

  /** The numbers of the entries, in the order of iteration. */
  static List<Long> order(FingerprintIndex index) {
    List<Long> ids = new ArrayList<>();
    index.forEach((key, _) -> ids.add(id(key)));
    return ids;
  }

  /** An assertion that is cheap enough for millions of answers. */
  static void expect(long answer, long expected, long id) {
    if (answer != expected) {
      throw new AssertionError(
          "key " + id + ": expected " + expected + ", and the index said " + answer);
    }
  }

  static long mix(long x) {
    x = (x ^ (x >>> 31)) * ODD;
    x = (x ^ (x >>> 29)) * INVERSE;
    return x ^ (x >>> 32);
  }
}
