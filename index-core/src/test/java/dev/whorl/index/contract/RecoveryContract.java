package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.getAll;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Failures;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Luck;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Life after crashes. */
public interface RecoveryContract extends Subject {
  @EverySetup
  default void itAgreesWithAHashMapThroughGrowthCompactionReopeningAndPowerLoss(
      IndexOptions options, @TempDir(factory = InMemory.class) Path scratch) {
    SplittableRandom random = new SplittableRandom(Seeds.next("model with power loss"));
    IndexOptions sized = options.withFingerprintBytes(random.nextInt(16, 65));
    sized = random.nextBoolean() ? sized : sized.withPayloadBytes(random.nextInt(1, 57));
    CrashingDisk disk = new CrashingDisk(scratch.resolve("first"));
    Model model = new Model();
    Workload workload = new Workload(random, model, open(disk, disk.root(), sized));
    for (int round = 0; round < 16; round++) {
      workload.grow(random.nextInt(4000));
      workload.mix(random.nextInt(1500));
      switch (random.nextInt(6)) {
        case 0 -> workload.compact();
        case 1 -> {
          workload.close();
          workload.resume(open(disk, disk.root(), sized));
        }
        default -> workload.sync();
      }
      workload.mix(random.nextInt(500));
      if (round % 2 == 0) {
        Path into = scratch.resolve("after" + round);
        CrashingDisk next =
            random.nextInt(4) == 0 ? disk.kill(into) : disk.powerLoss(into, random, Luck.MIXED);
        workload.index().close();
        disk.discard();
        disk = next;
        workload.resume(open(disk, disk.root(), sized));
        model.rollBackTo(model.assertRecovered(workload.index()));
      }
    }
    model.assertMatches(workload.index());
    assertThat(workload.index().check()).isEmpty();
    workload.close();
  }

  @Test
  default void onlyTheTailIsReplayed(@TempDir(factory = InMemory.class) Path scratch) {
    IndexOptions options = IndexOptions.defaults().withFingerprintBytes(16);
    CrashingDisk disk = new CrashingDisk(scratch.resolve("live"));
    int keys = 1_200_000;
    try (FingerprintIndex index = open(disk, disk.root(), options)) {
      fill(index, 0, keys);
      index.sync();
      assertThat(replayedAfterPowerLoss(disk, options, keys))
          .as("never closed")
          .isLessThan(keys / 2);
    }
    try (FingerprintIndex index = open(disk, disk.root(), options)) {
      fill(index, keys, keys + 1000);
      index.sync();
      assertThat(replayedAfterPowerLoss(disk, options, keys + 1000))
          .isBetween(1L, 1000L + keys / 1000);
    }
    disk.discard();
  }

  private long replayedAfterPowerLoss(CrashingDisk disk, IndexOptions options, int keys) {
    CrashingDisk image =
        disk.powerLoss(disk.root().resolveSibling("image"), new SplittableRandom(0), Luck.NONE);
    try (FingerprintIndex index = open(image, image.root(), options)) {
      assertThat(index.size()).isEqualTo(keys);
      long[] sample = LongStream.iterate(keys - 1, id -> id >= 0, id -> id - 997).toArray();
      assertThat(getAll(index, sample)).isEqualTo(sample);
      return index.statistics().replayedRecords();
    } finally {
      image.discard();
    }
  }

  @Test
  default void aFailedSyncIsNeverFollowedByOneThatClaimsSuccess(
      @TempDir(factory = InMemory.class) Path scratch) {
    CrashingDisk disk = new CrashingDisk(scratch);
    FingerprintIndex index = open(disk, scratch, Setups.SMALL);
    fill(index, 0, 1000);
    index.sync();
    fill(index, 1000, 1200);
    disk.beforeEach(
        event -> {
          if (event.isSync()) {
            throw Failures.of("sync", event.path(), new IOException("Input/output error"));
          }
        });
    assertThatThrownBy(index::sync)
        .isInstanceOf(StorageException.class)
        .hasMessageContaining(scratch.toString());
    disk.beforeEach(_ -> {});
    assertThatThrownBy(index::sync).isInstanceOf(StorageException.class);
    assertThatThrownBy(index::close).isInstanceOf(StorageException.class);
    try (FingerprintIndex reopened = open(disk, scratch, Setups.SMALL)) {
      assertFilled(reopened, 1000);
    }
  }
}
