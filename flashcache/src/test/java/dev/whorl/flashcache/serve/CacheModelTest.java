package dev.whorl.flashcache.serve;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.ExpectedDevice;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Luck;
import dev.whorl.device.testing.Seeds;
import dev.whorl.flashcache.CachePolicy;
import dev.whorl.flashcache.WritePolicy;
import dev.whorl.flashcache.flash.Layout;
import dev.whorl.flashcache.policy.Bounds;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletionException;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class CacheModelTest {
  private static final int ORIGIN_BYTES = 96 * 4096 + 700;

  @TempDir(factory = InMemory.class)
  Path scratch;

  private final SplittableRandom random = new SplittableRandom(Seeds.next("cache model"));
  private CrashingDisk disk;
  private ExpectedDevice expected;
  private CachePolicy policy = CachePolicy.D_ARC;
  private WritePolicy write = WritePolicy.BACK;
  private DiskOrigin origin;
  private int images;

  static Stream<Arguments> everySetting() {
    return Stream.of(CachePolicy.values())
        .flatMap(kind -> Stream.of(WritePolicy.values()).map(how -> Arguments.of(kind, how)));
  }

  private void start() throws IOException {
    byte[] bytes = ExpectedDevice.blocks(ORIGIN_BYTES, random);
    Path root = Files.createDirectory(next());
    Files.write(root.resolve("origin"), bytes);
    disk = new CrashingDisk(root);
    expected = new ExpectedDevice(bytes, random);
  }

  private Path next() {
    return scratch.resolve("disk" + images++);
  }

  private CachedDevice open(CrashingDisk on, boolean background) {
    int unitBlocks = Bounds.of(policy, 24, 0).packs() ? 4 : 1;
    Bounds bounds =
        new Bounds(
            policy, 24 / unitBlocks, unitBlocks * 4096, Bounds.of(policy, 24, 0).addresses());
    origin = new DiskOrigin(on, on.root().resolve("origin"));
    return CachedDevice.open(
        on,
        on.root().resolve("cache"),
        origin,
        new Layout(bounds, bounds.units() + 2),
        new Settings(write, 12 * 4096, false, null, background));
  }

  private Luck anyLuck() {
    return List.of(Luck.NONE, Luck.MIXED, Luck.MIXED, Luck.ALL).get(random.nextInt(4));
  }

  private void checkPowerLoss() {
    CrashingDisk image = disk.powerLoss(next(), random, anyLuck());
    try (CachedDevice cache = open(image, false)) {
      byte[] found = expected.checkAfterCrash(cache);
      cache.drain();
      assertThat(image.root().resolve("origin")).hasBinaryContent(found);
    } catch (StorageException e) {
      // This runs inside a call of the live cache, which would take it for its own disk's failure.
      throw new AssertionError("the cache did not survive a power loss", e);
    } finally {
      image.discard();
    }
  }

  private void run(int rounds, int eventsPerLoss) {
    for (int round = 0; round < rounds; round++) {
      disk.beforeEach(
          _ -> {
            if (random.nextInt(eventsPerLoss) == 0) {
              checkPowerLoss();
            }
          });
      CachedDevice cache = open(disk, false);
      // Some runs only read, so that their saved state outlives a crash.
      for (int step = 0; step < 8; step++) {
        int at = random.nextInt(90) * 4096;
        assertThat(ExpectedDevice.read(cache, at, 6 * 4096))
            .isEqualTo(Arrays.copyOfRange(expected.bytes(), at, at + 6 * 4096));
      }
      for (int step = round % 4 == 1 ? 0 : 100; step > 0; step--) {
        expected.step(cache);
        assertThat(cache.dirtyBytes())
            .isLessThanOrEqualTo(write == WritePolicy.BACK ? 12 * 4096 : 0);
      }
      if (round % 2 == 0) {
        cache.close();
        expected.settle();
      } else {
        crash(cache);
      }
    }
  }

  /** Goes on from what a crash leaves, without having opened that. */
  private void crash(CachedDevice cache) {
    CrashingDisk next = disk.powerLoss(next(), random, anyLuck());
    disk.beforeEach(_ -> {});
    cache.close();
    disk.discard();
    disk = next;
    CrashingDisk copy = disk.kill(next());
    try (CachedDevice recovered = open(copy, false)) {
      expected = new ExpectedDevice(expected.checkAfterCrash(recovered), random);
    }
    copy.discard();
  }

  @ParameterizedTest
  @MethodSource("everySetting")
  void agreesWithAnArrayThroughRestartsAndPowerLoss(CachePolicy kind, WritePolicy how)
      throws IOException {
    policy = kind;
    write = how;
    start();
    run(8, how == WritePolicy.BACK ? 40 : 100);
  }

  @ParameterizedTest
  @ValueSource(strings = {"BlockFile", "DirtyLog", "DiskOrigin", "StateFile"})
  void theModelNoticesAMissingSync(String owner) throws IOException {
    write = owner.equals("StateFile") ? WritePolicy.THROUGH : WritePolicy.BACK;
    start();
    // A creation that is cut short would fail too, and prove nothing about the data.
    open(disk, false).close();
    disk.ignoreSyncs(site -> site.toString().contains(owner));

    Throwable thrown = catchThrowable(() -> run(200, 2));
    assertThat(thrown instanceof CompletionException ? thrown.getCause() : thrown)
        .isInstanceOfAny(AssertionError.class, DamagedException.class);
  }

  @ParameterizedTest
  @MethodSource("everySetting")
  void threadsSeeTheirOwnWrites(CachePolicy kind, WritePolicy how) throws IOException {
    policy = kind;
    write = how;
    start();
    byte[] last;
    try (CachedDevice cache = open(disk, true)) {
      last = ExpectedDevice.race(cache, 6, 150, random.nextLong());
      assertThat(cache.damagedBlocks()).isZero();
    }
    try (CachedDevice cache = open(disk, true)) {
      assertThat(ExpectedDevice.read(cache, 0, ORIGIN_BYTES)).isEqualTo(last);
      cache.drain();
    }
    assertThat(disk.root().resolve("origin")).hasBinaryContent(last);
  }

  @ParameterizedTest
  @EnumSource
  void aFullFlashSendsWritesToTheOrigin(CachePolicy kind) throws IOException {
    policy = kind;
    start();
    try (CachedDevice cache = open(disk, false)) {
      disk.limitSpace(disk.usedBytes() + 5 * 4096 + 2000);
      for (int step = 0; step < 200; step++) {
        try {
          expected.step(cache);
        } catch (DiskFullException _) {
          // Only a flush may fail, for want of room in the log.
        }
      }
      checkPowerLoss();
      assertThat(ExpectedDevice.read(cache, 0, ORIGIN_BYTES)).isEqualTo(expected.bytes());
      disk.limitSpace(Long.MAX_VALUE);
    }
  }

  @ParameterizedTest
  @EnumSource
  void afterAFailedSyncOfTheOriginNoFlushSucceeds(WritePolicy how) throws IOException {
    write = how;
    start();
    CachedDevice cache = open(disk, false);
    byte[] block = new byte[4096];
    random.nextBytes(block);
    cache.write(0, ByteBuffer.wrap(block));
    cache.flush();
    origin.failsFlushes = true;
    assertThatThrownBy(cache::drain).hasMessageContaining("the sync failed");
    origin.failsFlushes = false;

    assertThatThrownBy(cache::flush).hasMessageContaining("may have been lost");
    assertThatThrownBy(cache::drain).hasMessageContaining("may have been lost");
    assertThatThrownBy(cache::close).hasMessageContaining("may have been lost");
    try (CachedDevice again = open(disk, false)) {
      assertThat(again.dirtyBytes()).isEqualTo(how == WritePolicy.BACK ? 4096 : 0);
      assertThat(ExpectedDevice.read(again, 0, 4096)).isEqualTo(block);
      again.drain();
    }
  }

  /** This origin has no change time, like a block device. */
  @Test
  void anOriginThatIsReplacedAfterAPowerLossIsToldByItsBlocks() throws IOException {
    start();
    CrashingDisk image;
    try (CachedDevice cache = open(disk, false)) {
      byte[] bytes = new byte[ORIGIN_BYTES];
      random.nextBytes(bytes);
      cache.write(0, ByteBuffer.wrap(bytes));
      cache.flush();
      image = disk.powerLoss(next(), random, anyLuck());
    }
    try (DiskFile file = image.open(image.root().resolve("origin"), Disk.Access.UPDATE)) {
      file.write(ByteBuffer.allocate(ORIGIN_BYTES), 0);
    }

    assertThatThrownBy(() -> open(image, false)).hasMessageContaining("has changed");
  }

  @Test
  void addressesThatShareABlockStayDirtyWhileTheOriginIsAway() throws IOException {
    start();
    byte[] block = new byte[4096];
    random.nextBytes(block);
    try (CachedDevice cache = open(disk, false)) {
      origin.failsWrites = true;
      LongStream.range(0, 12).forEach(i -> cache.write(i * 4096, ByteBuffer.wrap(block)));
      assertThat(cache.statistics().flashWrites()).isEqualTo(1);
      assertThatThrownBy(() -> cache.write(12 * 4096, ByteBuffer.wrap(block)))
          .hasMessageContaining("away");
      IntStream.range(0, 3).forEach(_ -> ExpectedDevice.read(cache, 13 * 4096, 80 * 4096));
      assertThat(cache.dirtyBytes()).isEqualTo(12 * 4096);

      origin.failsWrites = false;
      cache.drain();
    }
    byte[] home = Files.readAllBytes(disk.root().resolve("origin"));
    for (int i = 0; i < 12; i++) {
      assertThat(Arrays.copyOfRange(home, i * 4096, (i + 1) * 4096)).isEqualTo(block);
    }
  }
}
