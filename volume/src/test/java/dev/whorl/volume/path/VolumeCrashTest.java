package dev.whorl.volume.path;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.StorageException;
import dev.whorl.device.testing.CallSite;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.DiskEvent;
import dev.whorl.device.testing.ExpectedDevice;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Luck;
import dev.whorl.device.testing.Seeds;
import dev.whorl.volume.Persistence;
import dev.whorl.volume.order.Delayed;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class VolumeCrashTest {
  @TempDir(factory = InMemory.class)
  Path scratch;

  private final SplittableRandom random = new SplittableRandom(Seeds.next("volume crash"));
  private final Rig rig = new Rig();
  private int images;
  private boolean foundGarbage;
  private String lastSync = "";

  private Path next() {
    return scratch.resolve("disk" + images++);
  }

  private ExpectedDevice expect(byte[] bytes) {
    ExpectedDevice expected = new ExpectedDevice(bytes, random);
    if (rig.persistence == Persistence.STRONG) {
      expected.expectDurableWrites();
    }
    return expected;
  }

  private void checkPowerLoss(CrashingDisk disk, ExpectedDevice expected) {
    CrashingDisk image =
        disk.powerLoss(next(), random, random.nextInt(8) == 0 ? Luck.NONE : Luck.MIXED);
    try (OpenVolume volume = rig.open(image)) {
      byte[] found = expected.checkAfterCrash(Rig.window(volume));
      Rig.audit(volume, false);
      long before = volume.statistics().mappedBytes();
      volume.collect();
      Rig.audit(volume, true);
      foundGarbage |= volume.statistics().mappedBytes() < before;
      assertThat(ExpectedDevice.read(Rig.window(volume), 0, found.length)).isEqualTo(found);
    } finally {
      image.discard();
    }
  }

  /** The file grows about once in a workload, so that commit meets many different losses. */
  private void cutBefore(DiskEvent event, CrashingDisk disk, ExpectedDevice expected) {
    boolean grows = false;
    if (event.isSync()) {
      String site = CallSite.current().name();
      grows = lastSync.endsWith("writeHeader") && site.endsWith("writeMappings");
      lastSync = site;
    }
    for (int cut = 0; cut < (grows ? 30 : 1); cut++) {
      checkPowerLoss(disk, expected);
    }
  }

  /** Cuts the power before every write and sync, and once goes on from a kill. */
  private void runWorkload() {
    CrashingDisk disk = rig.create(next(), random);
    byte[] bytes = new byte[Rig.WINDOW_BLOCKS * Rig.BLOCK];
    ExpectedDevice expected = expect(bytes);
    for (int life = 0; life < 2; life++) {
      CrashingDisk current = disk;
      ExpectedDevice model = expected;
      current.beforeEach(event -> cutBefore(event, current, model));
      try (OpenVolume volume = rig.open(current)) {
        if (life > 0) {
          current.beforeEach(_ -> {});
          expected = expect(model.checkAfterCrash(Rig.window(volume)));
        }
        ExpectedDevice live = expected;
        current.beforeEach(event -> cutBefore(event, current, live));
        try {
          for (int step = 1; step <= 36; step++) {
            live.step(Rig.window(volume));
            if (step % 24 == 0) {
              volume.collect();
            }
          }
          disk = life == 0 ? current.kill(next()) : null;
        } catch (RuntimeException | AssertionError e) {
          current.beforeEach(_ -> {});
          throw e;
        }
      }
      current.discard();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aPowerLossAtAnyWriteLeavesGarbageAtWorst(Persistence persistence) {
    rig.persistence = persistence;
    runWorkload();

    assertThat(foundGarbage).isTrue();
  }

  private void assertCaught() {
    assertThatThrownBy(() -> IntStream.range(0, 40).forEach(_ -> runWorkload()))
        .isInstanceOfAny(AssertionError.class, StorageException.class);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Committer.writeCounts",
        "Committer.writeHeader",
        "Committer.writeMappings",
        "Committer.flush"
      })
  void withoutAnyOneSyncItFails(String site) {
    rig.ignoredSync = site;
    assertCaught();
  }

  @Test
  void withFingerprintsBeforeTheirBlocksItFails() {
    rig.order = List.of(Delayed.Step.ADD_FINGERPRINTS, Delayed.Step.COMMIT, Delayed.Step.DECREMENT);
    assertCaught();
  }

  @Test
  void withDecrementsBeforeTheirMappingsItFails() {
    rig.order =
        List.of(
            Delayed.Step.DECREMENT,
            Delayed.Step.COMMIT,
            Delayed.Step.ADD_FINGERPRINTS,
            Delayed.Step.COMMIT);
    assertCaught();
  }
}
