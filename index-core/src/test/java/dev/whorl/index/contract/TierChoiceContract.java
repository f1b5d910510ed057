package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Lookup;
import dev.whorl.index.Store;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.calibration.Devices;
import dev.whorl.index.engine.Driver;
import dev.whorl.index.engine.Engine;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What an index makes of two devices: its store's own for the log, and a faster for the table. */
public interface TierChoiceContract extends Subject {
  @Test
  default void theLogsDeviceSetsStoreAndRingAndTheTablesSetsTheThreshold(
      @TempDir(factory = InMemory.class) Path scratch) {
    Path home = scratch.resolve("home");
    Path table = scratch.resolve("fast");
    Devices devices =
        new Devices(
            DeviceProfile.typical(store()),
            DeviceProfile.typical(store() == Store.HDD ? Store.SSD : Store.PM));
    // An optional store is never chosen.
    IndexOptions options =
        Setups.SMALL
            .withStore(isPaged() || store() == Store.PM ? Store.AUTO : store())
            .withTableDirectory(table);
    // So many that memory has no room for digests of the table.
    int keys = isPaged() ? 100_000 : 1000;
    HookedDisk disk = new HookedDisk();
    try (FingerprintIndex index = Engine.open(disk, home, options, devices, Driver.CALLER)) {
      assertThat(index.statistics().store()).isEqualTo(store());
      assertThat(List.of(index.statistics().ringSize(), index.statistics().bucketThreshold()))
          .isEqualTo(
              switch (store()) {
                case HDD -> List.of(2048, 32);
                case SSD -> List.of(256, 2);
                default -> List.of(32, 2);
              });
      fill(index, 0, keys);
    }
    try (FingerprintIndex index = Engine.open(disk, home, options, devices, Driver.MANUAL)) {
      List<Path> read = new ArrayList<>();
      disk.beforeEach(
          call -> {
            if (call.is(DiskCall.Kind.READ)) {
              read.add(call.path());
            }
          });
      for (long id = 0; id < keys; id += 499) {
        expect(index.get(key(id)), id, id);
      }
      assertThat(read.remove(home.resolve("log"))).as("the log is read").isEqualTo(isPaged());
      read.removeIf(home.resolve("log")::equals);
      assertThat(read).allMatch(path -> path.toString().startsWith(table + "/table"));
      assertThat(read.size() > 100).as("most lookups read a page").isEqualTo(isPaged());
    }
    if (isPaged()) {
      try (FingerprintIndex index = Engine.open(disk, home, options, devices, Driver.CALLER)) {
        assertThat(index.statistics().lookup()).isEqualTo(Lookup.LAZY);
        assertThatAFragmentedStreamSamplesTheTable(index, keys);
      }
    }
  }

  /** Runs of 300 from all over the log get their verdicts without a lookup on the device each. */
  private static void assertThatAFragmentedStreamSamplesTheTable(FingerprintIndex index, int keys) {
    long[] ids = LongStream.range(0, 12_000).map(i -> (i / 300 * 7919 + i % 300) % keys).toArray();
    long[] verdicts = new long[ids.length];
    try (FingerprintStream stream =
        index.stream((ticket, earlier) -> verdicts[(int) ticket] = earlier)) {
      for (long id : ids) {
        stream.submit(key(id), 0, 0);
      }
    }
    assertThat(verdicts).isEqualTo(ids);
    assertThat(index.statistics().deviceLookups()).isBetween(40L, ids.length / 8L);
  }
}
