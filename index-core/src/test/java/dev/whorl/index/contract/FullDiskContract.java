package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.key;
import static dev.whorl.index.contract.Fingerprints.order;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Luck;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.WriteBatch;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A disk that fills up. */
public interface FullDiskContract extends Subject {
  @EveryBudget
  default void aFullDiskIsAnExceptionThatLosesNothing(
      IndexOptions options, @TempDir(factory = InMemory.class) Path scratch) {
    SplittableRandom random = new SplittableRandom(Seeds.next("full disk"));
    CrashingDisk disk = new CrashingDisk(scratch.resolve("live"));
    Model model = new Model();
    Workload workload = new Workload(random, model, open(disk, disk.root(), options));
    for (int round = 0; round < 10; round++) {
      disk.limitSpace(disk.usedBytes() + random.nextInt(300_000));
      assertFull(
          disk,
          () -> {
            while (true) {
              workload.grow(300);
              workload.singleCalls(100);
              workload.batch(random.nextInt(200));
              if (random.nextInt(8) == 0) {
                workload.sync();
              }
            }
          });
      if (round % 3 == 2) {
        assertFull(disk, workload::compact);
      }
      model.assertMatches(workload.index());
      CrashingDisk image = disk.powerLoss(scratch.resolve("image"), random, Luck.MIXED);
      try (FingerprintIndex recovered = open(image, image.root(), options)) {
        model.assertRecovered(recovered);
      }
      image.discard();
    }
    disk.limitSpace(Long.MAX_VALUE);
    workload.mix(2000);
    assertThat(workload.index().check()).isEmpty();
    workload.close();
    try (FingerprintIndex index = open(disk, disk.root(), options)) {
      model.assertMatches(index);
    }
  }

  @EveryBudget
  default void aFullDiskRefusesABatchWholeAndLeavesItToBeTriedAgain(
      IndexOptions options, @TempDir(factory = InMemory.class) Path scratch) {
    CrashingDisk disk = new CrashingDisk(scratch);
    try (FingerprintIndex index = open(disk, scratch, options)) {
      fill(index, 0, 3000);
      WriteBatch batch = index.batch();
      batch.put(key(0), 7);
      LongStream.range(3000, 23_000).forEach(id -> batch.put(key(id), id));
      disk.limitSpace(disk.usedBytes() + 400_000);
      assertFull(disk, batch::apply);
      assertFilled(index, 3000);
      assertThat(disk.freeBytes(scratch)).as("left for smaller changes").isGreaterThan(200_000);
      index.sync();

      disk.limitSpace(Long.MAX_VALUE);
      batch.apply();
      expect(index.put(key(0), 0), 7, 0);
      assertFilled(index, 23_000);
      assertThat(index.check()).isEmpty();
    }
  }

  @Test
  default void aCompactionThatRunsOutOfSpaceLeavesTheIndexUsable(
      @TempDir(factory = InMemory.class) Path scratch) {
    CrashingDisk disk = new CrashingDisk(scratch);
    try (FingerprintIndex index = open(disk, scratch, Setups.SMALL)) {
      fill(index, 0, 30_000);
      LongStream.range(27_000, 30_000).forEach(id -> index.remove(key(id)));
      index.sync();
      long used = disk.usedBytes();
      disk.limitSpace(used);
      int failures = 0;
      for (long spare = 200_000; !compacts(index); spare += 200_000) {
        failures++;
        assertFilled(index, 27_000);
        disk.limitSpace(used + spare);
      }
      assertThat(failures).isGreaterThan(2);
      assertFilled(index, 27_000);
      assertThat(index.check()).isEmpty();
    }
  }

  private static boolean compacts(FingerprintIndex index) {
    try {
      index.compact();
      return true;
    } catch (DiskFullException _) {
      return false;
    }
  }

  @EverySetup
  default void aStreamThatMeetsAFullDiskAddsJustWhatItCalledNew(
      IndexOptions options, @TempDir(factory = InMemory.class) Path scratch) {
    CrashingDisk disk = new CrashingDisk(scratch);
    Set<Long> toldNew = new HashSet<>();
    try (FingerprintIndex index = open(disk, scratch, options)) {
      disk.limitSpace(disk.usedBytes() + 300_000);
      try (FingerprintStream stream =
          index.stream(
              (ticket, earlier) -> {
                expect(earlier, ABSENT, ticket);
                assertThat(toldNew.add(ticket)).isTrue();
              })) {
        assertFull(
            disk,
            () -> {
              for (long id = 0; ; id++) {
                stream.submit(key(id), 0, id);
              }
            });
        disk.limitSpace(Long.MAX_VALUE);
      }
      assertThat(new HashSet<>(order(index)).equals(toldNew))
          .as("the entries are those that were told to be new")
          .isTrue();
      assertThat(index.check()).isEmpty();
    }
  }

  @Test
  default void anIndexOnAFullDiskOpensAndCloses(@TempDir(factory = InMemory.class) Path scratch) {
    CrashingDisk disk = new CrashingDisk(scratch);
    disk.limitSpace(0);
    assertFull(disk, () -> open(disk, scratch, Setups.SMALL));
    disk.limitSpace(Long.MAX_VALUE);
    try (FingerprintIndex index = open(disk, scratch, Setups.SMALL)) {
      fill(index, 0, 5000);
    }
    disk.limitSpace(0);
    try (FingerprintIndex index = open(disk, scratch, Setups.SMALL)) {
      assertFilled(index, 5000);
    }
  }

  private static void assertFull(CrashingDisk disk, Runnable call) {
    assertThatThrownBy(call::run)
        .isInstanceOf(DiskFullException.class)
        .hasMessageContaining(disk.root().toString());
  }
}
