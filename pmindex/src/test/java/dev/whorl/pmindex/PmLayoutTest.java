package dev.whorl.pmindex;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Layout;
import dev.whorl.index.Store;
import dev.whorl.index.contract.Subject;
import dev.whorl.index.engine.Engine;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PmLayoutTest implements Subject {
  private static final int KEYS = 20_000;

  @TempDir(factory = InMemory.class)
  Path directory;

  @Override
  public Store store() {
    return Store.PM;
  }

  @Test
  void aNewIndexIsFast() {
    try (FingerprintIndex index = open(directory)) {
      assertThat(index.statistics().layout()).isEqualTo(Layout.FAST);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"FAST", "COMPACT"})
  void anIndexKeepsItsLayoutUntilItIsMigrated(Layout layout) {
    Layout other = layout == Layout.FAST ? Layout.COMPACT : Layout.FAST;
    IndexOptions contrary = IndexOptions.defaults().withStore(Store.PM).withLayout(other);
    try (FingerprintIndex index = open(directory, IndexOptions.defaults().withLayout(layout))) {
      putAll(index);
      index.compact();
    }
    assertThatThrownBy(() -> open(directory, contrary))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("migrate");
    try (FingerprintIndex index = open(directory)) {
      assertLayout(index, layout);
    }
    try (FingerprintIndex index = FingerprintIndex.migrate(directory, contrary)) {
      assertLayout(index, other);
    }
  }

  @Test
  void copiesOfRecordsNeverOutliveARemovalOrAnOverwrite() {
    try (FingerprintIndex index =
        open(directory, IndexOptions.defaults().withMemoryBytes(256 << 10))) {
      putAll(index);
      assertLayout(index, Layout.FAST);
      for (int id = 0; id < KEYS; id += 20) {
        index.remove(key(id));
        index.put(key(id + 1), 0);
      }
      assertChanged(index);
    }
    try (FingerprintIndex index = open(directory)) {
      assertChanged(index);
    }
  }

  private static void assertChanged(FingerprintIndex index) {
    assertThat(values(index))
        .isEqualTo(
            LongStream.range(0, KEYS)
                .map(id -> id % 20 == 0 ? ABSENT : id % 20 == 1 ? 0 : id)
                .toArray());
  }

  private void assertLayout(FingerprintIndex index, Layout layout) {
    Engine.settle(index);
    assertThat(index.statistics().layout()).isEqualTo(layout);
    assertThat(Disk.local().list(directory).stream().anyMatch(name -> name.contains(".records")))
        .as("there are copies of the records")
        .isEqualTo(layout == Layout.FAST);
    assertThat(values(index)).isEqualTo(LongStream.range(0, KEYS).toArray());
  }

  private static void putAll(FingerprintIndex index) {
    LongStream.range(0, KEYS).forEach(id -> index.put(key(id), id));
  }

  private static long[] values(FingerprintIndex index) {
    return LongStream.range(0, KEYS).map(id -> index.get(key(id))).toArray();
  }

  private static byte[] key(long id) {
    return ByteBuffer.allocate(32).putLong(id).array();
  }
}
