package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.key;
import static dev.whorl.index.contract.Fingerprints.range;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Layout;
import dev.whorl.index.engine.Engine;
import dev.whorl.index.log.Keys;
import dev.whorl.index.log.LogHead;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.io.TempDir;

/** Keys of every length, and keys that are anything but random. */
public interface KeysContract extends Subject {
  @EverySetup
  default void everyByteOfEveryLengthCounts(
      IndexOptions options, @TempDir(factory = InMemory.class) Path directory) {
    for (int bytes : new int[] {16, 20, 32, 33, 64}) {
      List<byte[]> keys = new ArrayList<>(List.of(new byte[bytes]));
      for (int bit = 0; bit < bytes * 8; bit++) {
        keys.add(new byte[bytes]);
        keys.getLast()[bit / 8] = (byte) (1 << bit % 8);
      }
      LongStream.range(1, 300).forEach(id -> keys.add(key(id, bytes)));
      Path home = directory.resolve("index" + bytes);
      try (FingerprintIndex index = open(home, options.withFingerprintBytes(bytes))) {
        assertAllNew(index, keys);
      }
      try (FingerprintIndex index = open(home, options)) {
        assertThat(index.fingerprintBytes()).isEqualTo(bytes);
        assertAllKnown(index, keys);
      }
    }
  }

  @EverySetup
  default void countersAndShortKeysPaddedWithZerosAreKeptApart(
      IndexOptions options, @TempDir(factory = InMemory.class) Path directory) {
    List<byte[]> keys = new ArrayList<>();
    for (long i = 1; i <= 10_000; i++) {
      keys.add(ByteBuffer.allocate(32).putLong(24, i).array());
      keys.add(ByteBuffer.allocate(32).order(ByteOrder.LITTLE_ENDIAN).putLong(i).array());
      keys.add(Arrays.copyOf(Arrays.copyOf(key(i), 6), 32));
    }
    try (FingerprintIndex index = open(directory, options)) {
      assertAllNew(index, keys);
      assertAllKnown(index, keys);
      // A hash that lumped them together would make the table split without end.
      Engine.settle(index);
      long bytesPerKey = index.statistics().layout() == Layout.FAST ? 110 : 64;
      assertThat(index.statistics().diskBytes()).isLessThan(keys.size() * bytesPerKey + (2 << 20));
    }
  }

  @EverySetup
  default void keysWhoseWholeHashCollidesAreKeptApart(
      IndexOptions options, @TempDir(factory = InMemory.class) Path directory) {
    open(directory, options).close();
    long seed = LogHead.read(Disk.local(), directory.resolve("log")).identity().seed();
    Keys hashing = new Keys(32, seed);
    List<byte[]> keys = new ArrayList<>();
    // A word that equals the seed zeroes a product, and with it all that was mixed in before.
    for (int word : new int[] {0, 16}) {
      List<byte[]> family =
          IntStream.range(0, 40)
              .mapToObj(
                  i ->
                      ByteBuffer.wrap(key(1))
                          .order(ByteOrder.LITTLE_ENDIAN)
                          .putLong(word, seed)
                          .putLong(word + 8, i)
                          .array())
              .toList();
      assertThat(family.stream().map(key -> hashing.hash(key, 0)).distinct()).hasSize(1);
      keys.addAll(family);
    }
    byte[] stranger = keys.removeLast();
    LongStream.range(2, 27_000).forEach(id -> keys.add(key(id)));
    try (FingerprintIndex index = open(directory, options)) {
      assertAllNew(index, keys);
      assertThat(index.get(stranger)).isEqualTo(ABSENT);
      for (int i = 0; i < 79; i += 2) {
        expect(index.remove(keys.get(i)), i, i);
      }
      for (int i = 0; i < 79; i++) {
        expect(index.putIfAbsent(keys.get(i), i), i % 2 == 0 ? ABSENT : i, i);
      }
    }
    try (FingerprintIndex index = open(directory, options)) {
      assertAllKnown(index, keys);
    }
  }

  private static void assertAllNew(FingerprintIndex index, List<byte[]> keys) {
    assertThat(verdicts(index, keys)).hasSize(keys.size()).containsOnly(ABSENT);
  }

  private static void assertAllKnown(FingerprintIndex index, List<byte[]> keys) {
    assertThat(verdicts(index, keys)).isEqualTo(range(0, keys.size()));
    for (int i = Math.min(keys.size(), 600) - 1; i >= 0; i--) {
      expect(index.get(keys.get(i)), i, i);
    }
    assertThat(index.size()).isEqualTo(keys.size());
    assertThat(index.check()).isEmpty();
  }

  private static long[] verdicts(FingerprintIndex index, List<byte[]> keys) {
    long[] verdicts = new long[keys.size()];
    try (FingerprintStream stream =
        index.stream((ticket, earlier) -> verdicts[(int) ticket] = earlier)) {
      for (int i = 0; i < keys.size(); i++) {
        stream.submit(keys.get(i), 0, i);
      }
    }
    return verdicts;
  }
}
