package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.id;
import static dev.whorl.index.contract.Fingerprints.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.index.FingerprintIndex;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongPredicate;
import java.util.stream.LongStream;

/** All that an index holds, by the numbers of its fingerprints. */
final class Contents {
  private Contents() {}

  /** Iterates, and checks that no key comes twice, and that lookups and the size agree. */
  static Map<Long, Long> of(FingerprintIndex index) {
    Map<Long, Long> values = new HashMap<>();
    index.forEach(
        (key, value) ->
            expect(
                Objects.requireNonNullElse(values.put(id(key), value), ABSENT), ABSENT, id(key)));
    values.forEach((id, value) -> expect(index.get(key(id)), value, id));
    assertThat(index.size()).isEqualTo(values.size());
    return values;
  }

  /** What {@link Fingerprints#fill} puts from 0 on, less the entries that are lost. */
  static Map<Long, Long> filled(long count, LongPredicate lost) {
    Map<Long, Long> values = new HashMap<>();
    LongStream.range(0, count).filter(lost.negate()).forEach(id -> values.put(id, id));
    return values;
  }

  /** A payload of eight bytes that goes with a value. */
  static byte[] payloadOf(long value) {
    return ByteBuffer.allocate(Long.BYTES).putLong(Fingerprints.mix(value + 1)).array();
  }

  static void assertPayloadsMatchValues(FingerprintIndex index) {
    index.forEachWithPayload(
        (_, value, payload) -> assertThat(payload).isEqualTo(payloadOf(value)));
  }
}
