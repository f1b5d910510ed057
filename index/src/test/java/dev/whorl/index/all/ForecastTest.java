package dev.whorl.index.all;

import static dev.whorl.index.all.Described.DISK;
import static dev.whorl.index.all.Described.SSD;
import static dev.whorl.index.all.Described.TMPFS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.whorl.device.io.Disk;
import dev.whorl.index.Calibration;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexForecast;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexPlacement;
import dev.whorl.index.Layout;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.calibration.Devices;
import dev.whorl.index.engine.Driver;
import dev.whorl.index.engine.Engine;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ForecastTest {
  private static final int KEYS = 300_000;
  private static final int BATCH = 1000;
  private static final int LOOKUPS = 2000;
  private static final IndexOptions DEFAULTS = IndexOptions.defaults();

  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource({
    "SSD, AUTO, 65536, 32, 0",
    "SSD, AUTO, 1024, 20, 24",
    "HDD, AUTO, 4096, 64, 0",
    "PM, FAST, 65536, 32, 0",
    "PM, AUTO, 256, 16, 8"
  })
  void aRealIndexTakesTheSpaceAndMemoryThatWereForecast(
      Store store, Layout layout, long kibibytes, int keyBytes, int payloadBytes)
      throws IOException {
    IndexOptions options =
        (payloadBytes == 0 ? DEFAULTS : DEFAULTS.withPayloadBytes(payloadBytes))
            .withStore(store)
            .withLayout(layout)
            .withMemoryBytes(kibibytes << 10)
            .withFingerprintBytes(keyBytes);
    IndexForecast expected = forecast(KEYS, options, SSD);

    long memoryBytes;
    long diskBytes;
    try (FingerprintIndex index = loaded(options)) {
      var _ = readsPerHit(index);
      memoryBytes = index.statistics().memoryBytes();
    }
    try (FingerprintIndex index = FingerprintIndex.open(directory, options.withReadOnly(true))) {
      diskBytes = index.statistics().diskBytes();
    }

    long logBytes = Files.size(directory.resolve("log"));
    // Closing gives back the space that was allocated ahead, up to 3/16 of a small log.
    assertThat(logBytes).isBetween(expected.logBytes() * 16 / 19 - 4096, expected.logBytes());
    assertThat(diskBytes - logBytes).isCloseTo(expected.tableBytes(), withinPercentage(15));
    assertThat(memoryBytes).isCloseTo(expected.memoryBytes(), withinPercentage(25));
    assertThat(expected.memoryBytes()).isLessThanOrEqualTo(options.memoryBytes());
  }

  @Test
  void aHitTakesOneReadAtTheBudgetForThat() {
    long budget = forecast(KEYS, DEFAULTS, SSD).memoryForOneReadBytes().orElseThrow();

    try (FingerprintIndex index = loaded(DEFAULTS.withMemoryBytes(budget))) {
      assertThat(readsPerHit(index)).isBetween(0.8, 1.03);
    }
  }

  @Test
  void aSmallBudgetCostsTheReadsThatWereForecast() {
    IndexOptions options = DEFAULTS.withMemoryBytes(512 << 10);
    IndexForecast expected = forecast(KEYS, options, SSD);

    try (FingerprintIndex index = loaded(options)) {
      assertThat(readsPerHit(index))
          .isGreaterThan(1.5)
          .isCloseTo(expected.readsPerHit(), withinPercentage(20));
      assertThat(passedShare(index)).isGreaterThan(0.05);
    }
  }

  @Test
  void theFilterTurnsNearlyAllAwayAtTheBudgetForThat() {
    long budget = forecast(KEYS, DEFAULTS, SSD).memoryForFilterBytes().orElseThrow();

    try (FingerprintIndex index = loaded(DEFAULTS.withMemoryBytes(budget))) {
      assertThat(passedShare(index)).isLessThan(0.015);
    }
  }

  @Test
  void ratesFollowTheDevices() {
    long keys = 100_000_000;
    IndexForecast ample = forecast(keys, DEFAULTS.withMemoryBytes(1 << 30), SSD);
    IndexForecast tight = forecast(keys, DEFAULTS, SSD);
    IndexForecast tiered = forecast(keys, DEFAULTS, SSD, TMPFS);

    assertThat(ample.readsPerHit()).isCloseTo(1, within(0.1));
    assertThat(ample.hitsPerSecond()).isCloseTo(10_000, withinPercentage(10));
    assertThat(ample.batchedHitsPerSecond()).isCloseTo(60_000, withinPercentage(10));
    assertThat(ample.durableInsertsPerSecond()).isCloseTo(1000, withinPercentage(1));
    assertThat(tight.hitsPerSecond()).isLessThan(ample.hitsPerSecond() / 1.8);
    assertThat(tight.loadsPerSecond()).isLessThan(ample.loadsPerSecond() / 2);
    assertThat(tiered.hitsPerSecond()).isCloseTo(10_000, withinPercentage(10));
    assertThat(tiered.missesPerSecond()).isGreaterThan(10 * tight.missesPerSecond());
    assertThat(forecast(keys, DEFAULTS, DISK).hitsPerSecond()).isLessThan(50);
  }

  @Test
  void everySizeAndBudgetHasAForecast() {
    for (long keys = 1; keys <= 1L << 48; keys <<= 4) {
      for (long budget : List.of(256L << 10, 64L << 20, Long.MAX_VALUE)) {
        IndexForecast expected = forecast(keys, DEFAULTS.withMemoryBytes(budget), SSD);

        assertThat(expected.memoryForFilterBytes().orElseThrow())
            .isBetween(keys * 10 / 8, expected.memoryForOneReadBytes().orElseThrow());
        assertThat(List.of(expected.loadsPerSecond(), expected.missesPerSecond()))
            .allMatch(rate -> rate > 0 && Double.isFinite(rate));
        assertThat(expected.peakTableBytes()).isGreaterThan(expected.tableBytes());
      }
    }
  }

  @Test
  void whatCannotBeHadIsSaid() {
    assertThat(forecast(KEYS, DEFAULTS.withLayout(Layout.COMPACT), TMPFS).memoryForOneReadBytes())
        .isEmpty();
    assertThatIllegalArgumentException().isThrownBy(() -> forecast(0, DEFAULTS, SSD));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> forecast(1L << 40, DEFAULTS, TMPFS))
        .withMessageContaining("pm store holds at most");
  }

  private static IndexForecast forecast(long keys, IndexOptions options, Calibration... folders) {
    return IndexPlacement.choose(List.of(folders)).forecast(keys, options);
  }

  private FingerprintIndex loaded(IndexOptions options) {
    Devices described = Devices.of(DeviceProfile.typical(Store.SSD));
    FingerprintIndex index =
        Engine.open(Disk.local(), directory, options, described, Driver.CALLER);
    for (long first = 0; first < KEYS; first += BATCH) {
      long[] numbers = LongStream.range(first, first + BATCH).toArray();
      ByteBuffer keys = ByteBuffer.allocate(BATCH * index.fingerprintBytes());
      for (long number : numbers) {
        keys.put(key(index, number));
      }
      index.putAllIfAbsent(keys.array(), BATCH, numbers, new long[BATCH]);
    }
    Engine.settle(index);
    return index;
  }

  private static double readsPerHit(FingerprintIndex index) {
    long before = index.statistics().deviceReads();
    for (long i = 0; i < LOOKUPS; i++) {
      long number = i * 104_729 % KEYS;
      assertThat(index.get(key(index, number))).isEqualTo(number);
    }
    return (double) (index.statistics().deviceReads() - before) / LOOKUPS;
  }

  private static double passedShare(FingerprintIndex index) {
    long before = index.statistics().filterRejections();
    for (int i = 0; i < 10 * LOOKUPS; i++) {
      assertThat(index.get(key(index, KEYS + i))).isEqualTo(FingerprintIndex.ABSENT);
    }
    return 1 - (index.statistics().filterRejections() - before) / (10.0 * LOOKUPS);
  }

  private static byte[] key(FingerprintIndex index, long number) {
    return ByteBuffer.allocate(index.fingerprintBytes()).putLong(number).array();
  }
}
