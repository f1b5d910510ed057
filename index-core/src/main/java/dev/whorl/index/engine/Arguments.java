package dev.whorl.index.engine;

import dev.whorl.index.FingerprintIndex;
import java.util.Objects;

/** Checks what callers pass to an index of one shape. */
record Arguments(int keyBytes, int payloadBytes) {
  byte[] key(byte[] fingerprint) {
    if (fingerprint.length != keyBytes) {
      throw new IllegalArgumentException(
          "a fingerprint in this index has " + keyBytes + " bytes, not " + fingerprint.length);
    }
    return fingerprint;
  }

  /** Returns the offset of a fingerprint that lies within its array. */
  int offset(byte[] fingerprints, int offset) {
    return Objects.checkFromIndexSize(offset, keyBytes, fingerprints.length);
  }

  byte[] payload(byte[] payload) {
    if (payload.length != payloadBytes) {
      throw new IllegalArgumentException(
          "a payload in this index has " + payloadBytes + " bytes, not " + payload.length);
    }
    return payload;
  }

  void batch(byte[] fingerprints, int count, long[] perKey) {
    Objects.checkFromIndexSize(0, (long) count * keyBytes, fingerprints.length);
    Objects.checkFromIndexSize(0, count, perKey.length);
  }

  static long value(long value) {
    if (value < 0) {
      throw new IllegalArgumentException("a value cannot be negative: " + value);
    }
    return value;
  }

  static long valueOrAbsent(long value) {
    return value == FingerprintIndex.ABSENT ? value : value(value);
  }
}
