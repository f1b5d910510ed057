package dev.whorl.flashcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.LockedException;
import dev.whorl.device.testing.ExpectedDevice;
import dev.whorl.device.testing.OtherProcess;
import dev.whorl.device.testing.Seeds;
import dev.whorl.flashcache.flash.Layout;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class FlashCacheTest {
  private static final int BYTES = 512 << 10;
  private static final long SIZE = 4 << 20;
  private static final CacheOptions BACK =
      CacheOptions.defaults().withWritePolicy(WritePolicy.BACK);

  @TempDir Path scratch;
  private final SplittableRandom random = new SplittableRandom(Seeds.next("flash cache"));
  private Path origin;
  private Path folder;
  private byte[] bytes;

  @BeforeEach
  void makeOrigin() throws IOException {
    bytes = noise(BYTES);
    origin = Files.write(scratch.resolve("origin"), bytes);
    folder = scratch.resolve("cache");
  }

  private byte[] noise(int length) {
    byte[] noise = new byte[length];
    random.nextBytes(noise);
    return noise;
  }

  private FlashCache open(CacheOptions options) {
    return FlashCache.open(origin, folder, SIZE, options);
  }

  /** Reads everything, checks it, and returns the misses. */
  private long readAll(CacheOptions options) {
    try (FlashCache cache = open(options)) {
      assertThat(ExpectedDevice.read(cache, 0, bytes.length)).isEqualTo(bytes);
      return cache.statistics().readMisses();
    }
  }

  private void write(CacheOptions options, int position, int length) {
    try (FlashCache cache = open(options)) {
      System.arraycopy(noise(length), 0, bytes, position, length);
      cache.write(position, ByteBuffer.wrap(bytes, position, length));
    }
  }

  private void flip(String file, int position) throws IOException {
    byte[] all = Files.readAllBytes(folder.resolve(file));
    all[position] ^= 1;
    Files.write(folder.resolve(file), all);
  }

  @ParameterizedTest
  @EnumSource
  void isWarmAfterARestartAndItsOwnWrites(CachePolicy policy) throws IOException {
    CacheOptions options = CacheOptions.defaults().withPolicy(policy);
    assertThat(readAll(options)).isEqualTo(BYTES / 4096);
    write(options, 5000, 20_000);

    assertThat(readAll(options)).isZero();
    assertThat(origin).hasBinaryContent(bytes);
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(folder)))
        .isEqualTo("rwx------");
  }

  @Test
  void anOriginThatChangedBehindItsOldTimeIsReadAgain() throws IOException {
    readAll(BACK);
    FileTime modified = Files.getLastModifiedTime(origin);
    bytes[77] ^= 1;
    Files.setLastModifiedTime(Files.write(origin, bytes), modified);

    assertThat(readAll(BACK)).isEqualTo(BYTES / 4096);
  }

  @Test
  void anOriginThatChangedUnderDirtyDataIsRefusedUntilTrusted() throws IOException {
    write(BACK, 0, 8192);
    Files.setLastModifiedTime(origin, FileTime.fromMillis(0));

    assertThatThrownBy(() -> open(BACK)).hasMessageContaining("2 dirty blocks");
    assertThatThrownBy(() -> open(BACK)).hasMessageContaining("has changed");
    readAll(BACK.withTrustedOrigin(true));
    readAll(BACK);
  }

  @Test
  void anotherOriginIsRefusedEvenUnderTheSameName() throws IOException {
    write(BACK, 0, 4096);
    Path copy = Files.copy(origin, scratch.resolve("copy"));
    assertThatThrownBy(() -> FlashCache.open(copy, folder, 2 * SIZE, BACK))
        .isInstanceOf(ForeignFileException.class)
        .hasMessageContaining("made for " + origin.toRealPath());

    Files.move(copy, origin, StandardCopyOption.REPLACE_EXISTING);
    assertThatThrownBy(() -> open(BACK)).hasMessageContaining("an earlier file of that name");
    readAll(BACK.withTrustedOrigin(true));
  }

  @Test
  void anotherSizeOrPolicyDrainsFirst() {
    write(BACK, 100, 9000);
    FlashCache.open(origin, folder, 2 * SIZE, BACK.withPolicy(CachePolicy.CD_ARC)).close();

    assertThat(origin).hasBinaryContent(bytes);
  }

  @ParameterizedTest
  @EnumSource
  void aBadCleanBlockIsFetchedAgain(CachePolicy policy) throws IOException {
    readAll(BACK.withPolicy(policy));
    flip("blocks", 3 * 4096 + 9);

    try (FlashCache cache = open(BACK.withPolicy(policy))) {
      assertThat(ExpectedDevice.read(cache, 0, BYTES)).isEqualTo(bytes);
      assertThat(ExpectedDevice.read(cache, 0, BYTES)).isEqualTo(bytes);
      assertThat(cache.damagedBlocks()).isEqualTo(1);
    }
  }

  @Test
  void aWriteDoesNotRelyOnABadCopyOfItself() throws IOException {
    readAll(BACK);
    flip("blocks", 4096);

    try (FlashCache cache = open(BACK)) {
      cache.write(40_960, ByteBuffer.wrap(bytes, 0, 4096));
      assertThat(ExpectedDevice.read(cache, 40_960, 4096)).isEqualTo(Arrays.copyOf(bytes, 4096));
    }
  }

  @Test
  void aBadDirtyBlockIsAnErrorUntilItIsOverwritten() throws IOException {
    write(BACK, 8192, 8192);
    flip("blocks", 4096);

    try (FlashCache cache = open(BACK)) {
      assertThatThrownBy(cache::drain)
          .isInstanceOf(DamagedException.class)
          .hasMessageContaining("byte 8192");
      assertThat(cache.dirtyBytes()).isEqualTo(4096);
    }
    try (FlashCache cache = open(BACK)) {
      for (int i = 0; i < 2; i++) {
        assertThatThrownBy(() -> ExpectedDevice.read(cache, 8192, 1))
            .isInstanceOf(DamagedException.class);
      }
      cache.write(8192, ByteBuffer.wrap(bytes, 8192, 4096));
      cache.drain();
    }
    assertThat(origin).hasBinaryContent(bytes);
  }

  @ParameterizedTest
  @ValueSource(strings = {"cache", "dirty", "state"})
  void noDamageToTheMetadataGivesWrongBytes(String file) throws IOException {
    write(BACK, 8192, 8192);
    Map<Path, byte[]> sound = new HashMap<>();
    for (String name : List.of("cache", "dirty", "state", "blocks")) {
      sound.put(folder.resolve(name), Files.readAllBytes(folder.resolve(name)));
    }
    int length = sound.get(folder.resolve(file)).length;
    for (int at = -2; at < length; at += at < 0 ? 1 : 7) {
      for (Map.Entry<Path, byte[]> each : sound.entrySet()) {
        Files.write(each.getKey(), each.getValue());
      }
      switch (at) {
        case -2 -> Files.delete(folder.resolve(file));
        case -1 ->
            Files.write(
                folder.resolve(file), Arrays.copyOf(sound.get(folder.resolve(file)), length - 1));
        default -> flip(file, at);
      }
      if (file.equals("state")) {
        readAll(BACK);
      } else {
        assertThatThrownBy(() -> open(BACK)).isInstanceOf(DamagedException.class);
      }
    }
  }

  @Test
  void aFolderOfOtherThingsIsLeftAloneAndACacheHasOneUser() throws IOException {
    assertThatThrownBy(() -> FlashCache.open(origin, scratch, SIZE, BACK))
        .isInstanceOf(ForeignFileException.class);
    assertThatThrownBy(() -> FlashCache.reopen(origin, folder, BACK))
        .isInstanceOf(ForeignFileException.class);
    try (Stream<Path> files = Files.list(scratch)) {
      assertThat(files).containsExactly(origin);
    }
    try (FlashCache _ = open(BACK)) {
      assertThatThrownBy(() -> open(BACK)).isInstanceOf(LockedException.class);
    }
  }

  @Test
  void aCopyMadeInThisProcessLetsNoOtherIn() throws IOException {
    try (FlashCache _ = open(BACK)) {
      Path copy = OtherProcess.copy(folder, scratch.resolve("copy"));
      assertThat(OtherProcess.canLock(folder.resolve("lock"))).isFalse();
      assertThat(OtherProcess.canLock(copy.resolve("lock"))).isTrue();
    }
  }

  @Test
  void zeroingReachesAnOriginOfAnOddLength() throws IOException {
    bytes = noise(BYTES + 123);
    Files.write(origin, bytes);
    write(BACK, BYTES - 50_000, 50_100);
    try (FlashCache cache = open(BACK)) {
      cache.zero(BYTES - 30_000, 30_010);
      Arrays.fill(bytes, BYTES - 30_000, BYTES + 10, (byte) 0);
      cache.drain();
    }
    assertThat(origin).hasBinaryContent(bytes);
  }

  @ParameterizedTest
  @EnumSource
  void theSimulatorCountsWhatTheRealCacheDoes(CachePolicy policy) throws IOException {
    Files.write(origin, new byte[8 << 20]);
    int blocks = Layout.of(policy, 256 << 10, 0).bounds().blocks();
    CacheSimulator simulator = new CacheSimulator(blocks, BACK.withPolicy(policy), 1);
    Map<Integer, Long> contents = new HashMap<>();
    try (FlashCache cache =
        FlashCache.open(origin, folder, 256 << 10, CacheOptions.defaults().withPolicy(policy))) {
      for (int step = 0; step < 1500; step++) {
        int address = random.nextInt(1 + random.nextInt(300));
        if (contents.containsKey(address) && random.nextInt(4) > 0) {
          ExpectedDevice.read(cache, address * 4096L, 4096);
          simulator.read(address, 0, contents.get(address));
        } else {
          byte[] block = new byte[4096];
          contents.put(address, random.nextLong(150));
          new SplittableRandom(contents.get(address)).nextBytes(block);
          cache.write(address * 4096L, ByteBuffer.wrap(block));
          simulator.write(address, 0, contents.get(address));
        }
      }
      assertThat(cache.statistics()).isEqualTo(simulator.statistics());
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"D_LRU", "D_ARC", "CD_ARC"})
  void aFullCacheKeepsToItsSizeWithMetadataUnderFourPercent(CachePolicy policy) throws IOException {
    Files.write(origin, new byte[0]);
    try (RandomAccessFile file = new RandomAccessFile(origin.toFile(), "rw")) {
      file.setLength(16 * SIZE);
    }
    try (FlashCache cache = open(BACK.withPolicy(policy))) {
      byte[] piece = new byte[64 << 10];
      for (long at = 0; at < 5 * SIZE; at += piece.length) {
        IntStream.range(0, 16).forEach(i -> System.arraycopy(noise(900), 0, piece, i * 4096, 900));
        cache.write(at, ByteBuffer.wrap(piece));
        cache.write(at, ByteBuffer.wrap(piece));
      }
    }
    long metadata = 0;
    for (String name : List.of("cache", "dirty", "state")) {
      metadata += Files.size(folder.resolve(name));
    }
    assertThat(metadata).isBetween(SIZE / 100, SIZE / 25);
    assertThat(metadata + Files.size(folder.resolve("blocks"))).isLessThanOrEqualTo(SIZE);
  }
}
