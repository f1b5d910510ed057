package dev.whorl.volume.path;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.ExpectedDevice;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.volume.Persistence;
import dev.whorl.volume.table.BlockMap;
import dev.whorl.volume.table.Digest;
import dev.whorl.volume.table.NewBlocks;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class VolumeLimitsTest {
  private static final int BLOCK = Rig.BLOCK;

  @TempDir(factory = InMemory.class)
  Path scratch;

  private final SplittableRandom random = new SplittableRandom(Seeds.next("volume limits"));
  private final Rig rig = new Rig();

  private byte[] noise(int blocks) {
    byte[] bytes = new byte[blocks * BLOCK];
    random.nextBytes(bytes);
    return bytes;
  }

  @Test
  void aFullCountMakesAnotherCopy() {
    rig.maxCount = 5;
    try (OpenVolume volume = rig.open(rig.create(scratch, random))) {
      long before = volume.statistics().storedBytes();
      byte[] block = noise(1);
      for (long i = 0; i < 10; i++) {
        Rig.window(volume).write(i * BLOCK, ByteBuffer.wrap(block));
      }

      assertThat(volume.statistics().storedBytes() - before).isEqualTo(3 * BLOCK);
      assertThat(ExpectedDevice.read(Rig.window(volume), 9 * BLOCK, BLOCK)).isEqualTo(block);
      Rig.audit(volume, true);
    }
  }

  @Test
  void blocksThatShareAFingerprintStayApart() {
    try (OpenVolume volume = rig.open(rig.create(scratch, random))) {
      byte[] block = noise(1);
      byte[] key = new byte[Digest.KEY_BYTES];
      new Digest().fingerprint(ByteBuffer.wrap(block), ByteBuffer.wrap(key));
      NewBlocks collision = new NewBlocks();
      collision.put(key, 0, BlockMap.blockOf(volume.tables.map.get(0)));
      volume.index.add(collision);
      Rig.window(volume).write(0, ByteBuffer.wrap(block));

      assertThat(ExpectedDevice.read(Rig.window(volume), 0, BLOCK)).isEqualTo(block);
      assertThat(volume.check()).isEmpty();
      Rig.audit(volume, true);
    }
  }

  @ParameterizedTest
  @EnumSource
  void threadsWriteWhileTheCollectorRuns(Persistence persistence) {
    rig.persistence = persistence;
    rig.background = true;
    CrashingDisk disk = rig.create(scratch, random);
    byte[] last;
    try (OpenVolume volume = rig.open(disk)) {
      long seed = random.nextLong();
      CompletableFuture<byte[]> race =
          CompletableFuture.supplyAsync(
              () -> ExpectedDevice.race(Rig.window(volume), 6, 400, seed));
      while (!race.isDone()) {
        assertThat(volume.check()).isEmpty();
        LockSupport.parkNanos(random.nextLong(40_000_000));
      }
      last = race.join();
    }
    rig.background = false;
    try (OpenVolume volume = rig.open(disk)) {
      assertThat(ExpectedDevice.read(Rig.window(volume), 0, last.length)).isEqualTo(last);
      long mapped = volume.statistics().mappedBytes();
      Rig.audit(volume, false);
      volume.collect();
      Rig.audit(volume, true);
      assertThat(volume.statistics().mappedBytes()).isEqualTo(mapped);
    }
  }

  @Test
  void aFullDiskStillReadsAndTrimsAndThenTakesWritesAgain() {
    CrashingDisk disk = rig.create(scratch, random);
    byte[] kept = noise(8);
    try (OpenVolume volume = rig.open(disk)) {
      Rig.window(volume).write(0, ByteBuffer.wrap(kept));
      disk.limitSpace(disk.usedBytes());
      assertThatThrownBy(() -> Rig.window(volume).write(0, ByteBuffer.wrap(noise(80))))
          .isInstanceOf(DiskFullException.class);
      volume.flush();
    }
    disk.limitSpace(disk.usedBytes());
    try (OpenVolume volume = rig.open(disk)) {
      assertThat(ExpectedDevice.read(Rig.window(volume), 0, kept.length)).isEqualTo(kept);
      volume.trim(0, 100 * BLOCK);
      volume.flush();

      byte[] next = noise(90);
      Rig.window(volume).write(0, ByteBuffer.wrap(next));
      assertThat(ExpectedDevice.read(Rig.window(volume), 0, next.length)).isEqualTo(next);
      disk.limitSpace(Long.MAX_VALUE);
      assertThat(volume.check()).isEmpty();
    }
  }

  @Test
  void aFailedSyncStopsChangesButNotReads() {
    CrashingDisk disk = rig.create(scratch, random);
    OpenVolume volume = rig.open(disk);
    byte[] block = noise(1);
    volume.write(0, ByteBuffer.wrap(block));
    disk.beforeEach(
        event -> {
          if (event.isSync()) {
            throw new StorageException("the device failed");
          }
        });
    assertThatThrownBy(volume::flush).hasMessage("the device failed");
    disk.beforeEach(_ -> {});

    assertThatThrownBy(volume::flush).hasMessage("the device failed");
    assertThatThrownBy(() -> volume.trim(0, BLOCK)).hasMessage("the device failed");
    assertThat(ExpectedDevice.read(volume, 0, BLOCK)).isEqualTo(block);
    assertThatThrownBy(volume::close).hasMessage("the device failed");
    rig.open(disk).close();
  }
}
