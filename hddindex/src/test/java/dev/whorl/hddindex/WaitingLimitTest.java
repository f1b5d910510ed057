package dev.whorl.hddindex;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Lookup;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.engine.Engine;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WaitingLimitTest {
  private static final int KEYS = 400_000;

  /** It overlaps no reads, so all that lazy lookup can gain comes from sharing buckets. */
  private static final DeviceProfile DEVICE =
      new DeviceProfile(DeviceProfile.Medium.MEMORY, 10, 20, 1, 1, 2e9, 10, 0.13);

  private static byte[] key(long id) {
    return ByteBuffer.allocate(32).putLong(id).array();
  }

  @ParameterizedTest
  @CsvSource({"1,EAGER", "100000,LAZY"})
  void lazyLookupIsChosenOnlyIfEnoughMayWaitToShareBuckets(
      int limit, Lookup expected, @TempDir(factory = InMemory.class) Path directory) {
    Random random = new Random(Seeds.next("waiting limit"));
    IndexOptions options = IndexOptions.defaults().withStore(Store.HDD).withMemoryBytes(1 << 20);
    try (FingerprintIndex index = Engine.open(Disk.local(), directory, options, DEVICE)) {
      for (int id = 0; id < KEYS; id++) {
        index.putIfAbsent(key(id), id);
      }
      try (FingerprintStream stream = index.stream((_, _) -> {})) {
        stream.limitWaiting(limit);
        random.ints(10_000, 0, KEYS).forEach(id -> stream.submit(key(id), 0, id));
        assertThat(index.statistics().lookup()).isEqualTo(expected);
        assertThat(index.statistics().lookupSwitches()).isEqualTo(expected == Lookup.LAZY ? 1 : 0);
      }
    }
  }
}
