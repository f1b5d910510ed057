package dev.whorl.ssdindex;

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
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LookupSwitchTest {
  private static final int KEYS = 400_000;

  /** So fast that lazy lookup pays for scattered keys, and not for long runs. */
  private static final DeviceProfile DEVICE =
      new DeviceProfile(DeviceProfile.Medium.MEMORY, 10, 20, 1, 8, 2e9, 10, 0.13);

  private final byte[] key = new byte[32];

  @Test
  void aStreamFollowsItsWorkloadWithOneSwitchForEachChange(
      @TempDir(factory = InMemory.class) Path directory) {
    Random random = new Random(Seeds.next("lookup switch"));
    IndexOptions options = IndexOptions.defaults().withStore(Store.SSD).withMemoryBytes(2 << 20);
    try (FingerprintIndex index = Engine.open(Disk.local(), directory, options, DEVICE)) {
      for (int n = 0; n < KEYS; n++) {
        index.putIfAbsent(key(n), n);
      }
      assertThat(index.statistics().lookup()).isEqualTo(Lookup.EAGER);
      try (FingerprintStream stream =
          index.stream((_, earlier) -> assertThat(earlier).isNotNegative())) {
        submitRuns(stream, random, 30_000, 1);
        assertThat(index.statistics().lookup()).isEqualTo(Lookup.LAZY);
        assertThat(index.statistics().lookupSwitches()).isEqualTo(1);

        submitRuns(stream, random, 200, 2_000);
        assertThat(index.statistics().lookup()).isEqualTo(Lookup.EAGER);
        assertThat(index.statistics().lookupSwitches()).isEqualTo(2);
        assertThat(stream.waiting()).isZero();
      }
    }
  }

  private void submitRuns(FingerprintStream stream, Random random, int runs, int length) {
    for (int run = 0; run < runs; run++) {
      int first = random.nextInt(KEYS - length);
      for (int n = first; n < first + length; n++) {
        stream.submit(key(n), 0, n);
      }
    }
  }

  private byte[] key(long n) {
    return ByteBuffer.wrap(key).putLong(0, n).array();
  }
}
