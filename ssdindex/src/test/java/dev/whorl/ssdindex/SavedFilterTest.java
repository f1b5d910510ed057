package dev.whorl.ssdindex;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SavedFilterTest {
  private static final IndexOptions OPTIONS =
      IndexOptions.defaults().withStore(Store.SSD).withMemoryBytes(1 << 20);

  @Test
  void aFilterOlderThanTheCheckpointCatchesUpFromTheLog(@TempDir Path scratch) throws IOException {
    Path directory = scratch.resolve("index");
    Path filter = directory.resolve("table.filter");
    try (FingerprintIndex index = FingerprintIndex.open(directory, OPTIONS)) {
      fill(index, 0, 10_000);
    }
    Path older = Files.copy(filter, scratch.resolve("older"));
    try (FingerprintIndex index = FingerprintIndex.open(directory, OPTIONS)) {
      fill(index, 10_000, 60_000);
      index.remove(key(59_999));
    }
    assertThat(Files.mismatch(older, filter)).as("closing saves the filter").isNotNegative();
    Files.copy(older, filter, StandardCopyOption.REPLACE_EXISTING);
    try (FingerprintIndex index = FingerprintIndex.open(directory, OPTIONS)) {
      assertThat(index.statistics().replayedRecords()).isZero();
      assertFilled(index, 59_999);
      assertThat(index.get(key(59_999))).isEqualTo(FingerprintIndex.ABSENT);
    }
  }

  private static void fill(FingerprintIndex index, long from, long to) {
    for (long id = from; id < to; id++) {
      assertThat(index.putIfAbsent(key(id), id)).isEqualTo(FingerprintIndex.ABSENT);
    }
  }

  private static void assertFilled(FingerprintIndex index, long count) {
    for (long id = 0; id < count; id++) {
      assertThat(index.get(key(id))).isEqualTo(id);
    }
  }

  private static byte[] key(long id) {
    return ByteBuffer.allocate(32).putLong(id).array();
  }
}
