package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.fill;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.engine.Driver;
import java.nio.file.Path;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A full disk refuses a change before it is accepted, and never refuses a read. */
public interface NoSpaceContract extends Subject {
  @ParameterizedTest
  @EnumSource(names = {"THREAD", "CALLER"})
  default void whatAFillingDiskAcceptedIsSyncedAndKept(
      Driver driver, @TempDir(factory = InMemory.class) Path scratch) {
    SplittableRandom random = new SplittableRandom(Seeds.next("filling disk"));
    for (int round = 0; round < 4; round++) {
      CrashingDisk disk = new CrashingDisk(scratch.resolve("disk" + round));
      IndexOptions options = round % 2 == 0 ? Setups.SMALL : IndexOptions.defaults();
      AtomicInteger accepted = new AtomicInteger();
      try (FingerprintIndex index = open(disk, disk.root(), options, driver)) {
        disk.limitSpace(disk.usedBytes() + random.nextInt(2_000_000));
        assertThatThrownBy(
                () -> {
                  while (true) {
                    fill(index, accepted.get(), accepted.get() + 1L);
                    accepted.incrementAndGet();
                  }
                })
            .isInstanceOf(DiskFullException.class)
            .hasMessageMatching(".*: [\\d,]+ bytes are needed and [\\d,]+ are left.*");
        index.sync();
      }
      disk.limitSpace(0);
      try (FingerprintIndex index = open(disk, disk.root(), options, driver)) {
        assertFilled(index, accepted.get());
      }
      disk.discard();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {300, 30_000})
  default void aKilledIndexOpensAndReadsWithNoSpaceAtAll(
      int keys, @TempDir(factory = InMemory.class) Path scratch) {
    CrashingDisk disk = new CrashingDisk(scratch.resolve("live"));
    CrashingDisk killed;
    try (FingerprintIndex index = open(disk, disk.root(), Setups.SMALL, Driver.MANUAL)) {
      fill(index, 0, keys);
      index.sync();
      killed = disk.kill(scratch.resolve("killed"));
    }
    killed.limitSpace(0);
    for (int opening = 0; opening < 2; opening++) {
      try (FingerprintIndex index = open(killed, killed.root(), Setups.SMALL, Driver.THREAD)) {
        assertThat(index.statistics().replayedRecords()).isPositive();
        assertFilled(index, keys);
      }
    }
  }
}
