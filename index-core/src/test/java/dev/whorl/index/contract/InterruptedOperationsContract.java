package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.fill;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Luck;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexRepair;
import dev.whorl.index.engine.Engine;
import dev.whorl.index.log.LogLayout;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Copies and repairs that meet a power cut or a full disk. */
public interface InterruptedOperationsContract extends Subject {
  private void create(Path directory) {
    try (FingerprintIndex index = open(new HookedDisk(), directory, Setups.SMALL)) {
      fill(index, 0, 1000);
    }
  }

  /** Runs an operation, and checks what a power cut would leave before each step and at the end. */
  private static void cutPowerDuring(
      CrashingDisk disk, Runnable operation, Consumer<CrashingDisk> check) {
    SplittableRandom random = new SplittableRandom(Seeds.next("power cuts"));
    Consumer<Luck> cut =
        luck -> {
          CrashingDisk image = disk.powerLoss(disk.root().resolveSibling("image"), random, luck);
          check.accept(image);
          image.discard();
        };
    disk.beforeEach(
        event -> {
          cut.accept(Luck.MIXED);
          if (event.isSync()) {
            cut.accept(Luck.NONE);
            cut.accept(Luck.ALL);
          }
        });
    operation.run();
    disk.beforeEach(_ -> {});
  }

  @Test
  default void aPowerCutLeavesAWholeCopyOrOneThatIsRefused(
      @TempDir(factory = InMemory.class) Path scratch) {
    create(scratch.resolve("disk/index"));
    CrashingDisk disk = new CrashingDisk(scratch.resolve("disk"));
    Path target = disk.root().resolve("copy");
    Set<String> outcomes = new HashSet<>();
    Consumer<CrashingDisk> check =
        image -> {
          Path copy = image.root().resolve("copy");
          if (Engine.exists(image, copy)) {
            try (FingerprintIndex index = open(image, copy, Setups.SMALL)) {
              assertFilled(index, 1000);
            }
            outcomes.add("whole");
          } else if (hasRecords(target)) {
            assertThatThrownBy(() -> open(image, copy, Setups.SMALL))
                .isInstanceOf(DamagedException.class)
                .hasMessageContaining("never finished");
            try (FingerprintIndex again =
                open(image, image.root().resolve("index"), Setups.SMALL.withReadOnly(true))) {
              again.copyTo(copy);
            }
            outcomes.add("refused");
          }
        };
    try (FingerprintIndex index = open(disk, disk.root().resolve("index"), Setups.SMALL)) {
      cutPowerDuring(disk, () -> index.copyTo(target), check);
      assertThat(outcomes).containsExactlyInAnyOrder("whole", "refused");
      outcomes.clear();
      check.accept(disk.powerLoss(scratch.resolve("last"), new SplittableRandom(0), Luck.NONE));
      assertThat(outcomes).containsExactly("whole");
    }
  }

  /** Before that, a power cut may leave just the empty directory. */
  private static boolean hasRecords(Path copy) {
    return copy.resolve("log").toFile().exists()
        || copy.resolve("unfinished-copy").toFile().length()
            > (long) LogLayout.FIRST_BLOCK_PAGE * DiskFile.PAGE_BYTES;
  }

  @Test
  default void aFullDiskLeavesNoCopy(@TempDir(factory = InMemory.class) Path scratch) {
    create(scratch.resolve("index"));
    CrashingDisk disk = new CrashingDisk(scratch);
    Path target = scratch.resolve("copy");
    try (FingerprintIndex index = open(disk, scratch.resolve("index"), Setups.SMALL)) {
      // The last is room for the records, and not for the commits too.
      for (int room : new int[] {0, 20_000, 45_000}) {
        disk.limitSpace(disk.usedBytes() + room);
        assertThatThrownBy(() -> index.copyTo(target)).isInstanceOf(DiskFullException.class);
        assertThat(disk.list(target)).isSubsetOf("lock");
      }
      disk.limitSpace(Long.MAX_VALUE);
      index.copyTo(target);
    }
    try (FingerprintIndex copy = open(disk, target, Setups.SMALL)) {
      assertFilled(copy, 1000);
    }
  }

  private CrashingDisk damaged(Path root, boolean commitsLost) throws IOException {
    Path directory = root.resolve("index");
    create(directory);
    LogDamage.flipBlock(directory, 4);
    if (commitsLost) {
      LogDamage.zeroCommits(directory);
    }
    return new CrashingDisk(root);
  }

  private IndexRepair repair(CrashingDisk disk) {
    return Engine.repair(disk, disk.root().resolve("index"), Setups.SMALL.withStore(store()));
  }

  private void assertLostNoMore(CrashingDisk disk, boolean commitsLost) {
    try (FingerprintIndex index = open(disk, disk.root().resolve("index"), Setups.SMALL)) {
      assertThat(Contents.of(index))
          .isEqualTo(
              Contents.filled(
                  1000,
                  id ->
                      id / LogDamage.RECORDS_PER_BLOCK == 4
                          || (commitsLost && id / LogDamage.RECORDS_PER_BLOCK == 9)));
    }
    assertThat(disk.root().resolve("index/unfinished-repair")).doesNotExist();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  default void aPowerCutDuringARepairLosesNothingMore(
      boolean commitsLost, @TempDir(factory = InMemory.class) Path scratch) throws IOException {
    CrashingDisk disk = damaged(scratch.resolve("disk"), commitsLost);
    Set<Boolean> stillDamaged = new HashSet<>();
    cutPowerDuring(
        disk,
        () -> repair(disk),
        image -> {
          stillDamaged.add(repair(image).lost() > 0);
          assertLostNoMore(image, commitsLost);
        });
    assertThat(stillDamaged).containsExactlyInAnyOrder(true, false);
    assertLostNoMore(
        disk.powerLoss(scratch.resolve("last"), new SplittableRandom(0), Luck.NONE), commitsLost);
  }

  @Test
  default void aFullDiskDuringARepairLosesNothingMore(
      @TempDir(factory = InMemory.class) Path scratch) throws IOException {
    CrashingDisk disk = damaged(scratch, false);
    Map<String, ByteBuffer> before = Directories.read(scratch.resolve("index"));
    int refusals = 0;
    for (long room = 0; ; room += room / 4 + DiskFile.PAGE_BYTES, refusals++) {
      disk.limitSpace(disk.usedBytes() + room);
      try {
        assertThat(repair(disk).lost()).isEqualTo(LogDamage.RECORDS_PER_BLOCK);
        break;
      } catch (DiskFullException _) {
        assertThat(Directories.read(scratch.resolve("index")))
            .as("with %d bytes", room)
            .isEqualTo(before);
      }
    }
    assertThat(refusals).isGreaterThan(3);
    disk.limitSpace(Long.MAX_VALUE);
    assertLostNoMore(disk, false);
  }
}
