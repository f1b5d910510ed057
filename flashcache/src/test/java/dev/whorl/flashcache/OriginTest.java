package dev.whorl.flashcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.LockedException;
import dev.whorl.device.testing.ExpectedDevice;
import dev.whorl.device.testing.OtherProcess;
import dev.whorl.device.testing.Seeds;
import java.io.IOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What others may do to the origin and the folder, during a run and after a crash. */
class OriginTest {
  private static final int BYTES = 512 << 10;
  private static final long SIZE = 4 << 20;
  private static final CacheOptions BACK =
      CacheOptions.defaults().withWritePolicy(WritePolicy.BACK);

  @TempDir Path scratch;
  private final SplittableRandom random = new SplittableRandom(Seeds.next("origin"));
  private Path origin;
  private Path folder;
  private byte[] bytes;

  @BeforeEach
  void makeOrigin() throws IOException {
    bytes = noise(BYTES);
    origin = Files.write(scratch.resolve("origin"), bytes);
    // A birth in the same tick as the last change counts as unknown, and then only the path tells.
    Files.setLastModifiedTime(origin, FileTime.fromMillis(0));
    folder = scratch.resolve("cache");
  }

  private byte[] noise(int length) {
    byte[] noise = new byte[length];
    random.nextBytes(noise);
    return noise;
  }

  private FlashCache open() {
    return FlashCache.open(origin, folder, SIZE, BACK);
  }

  private void write(FlashCache cache, int position, int length) {
    System.arraycopy(noise(length), 0, bytes, position, length);
    cache.write(position, ByteBuffer.wrap(bytes, position, length));
    cache.flush();
  }

  @Test
  void aFileThatTakesTheOriginsNameIsLeftAlone() throws IOException {
    Path moved = scratch.resolve("moved");
    byte[] other = noise(BYTES);
    try (FlashCache cache = open()) {
      Files.move(origin, moved);
      Files.write(origin, other);
      cache.zero(0, 65_536);
      Arrays.fill(bytes, 0, 65_536, (byte) 0);
      write(cache, 100_000, 9000);
    }
    drain(moved, folder, BACK);

    assertThat(origin).hasBinaryContent(other);
    assertThat(moved).hasBinaryContent(bytes);
  }

  @Test
  void renamingTheOriginDuringARunIsNoChange() throws IOException {
    Path moved = scratch.resolve("moved");
    try (FlashCache cache = open()) {
      write(cache, 0, 4096);
      Files.move(origin, moved);
    }
    drain(moved, folder, BACK);

    assertThat(moved).hasBinaryContent(bytes);
  }

  @Test
  void aFolderThatTakesTheCachesNameIsLeftAlone() throws IOException {
    Path moved = scratch.resolve("moved");
    try (FlashCache cache = open()) {
      Files.move(folder, moved);
      Files.writeString(Files.createDirectory(folder).resolve("state"), "mine");
      // Enough commits to have the log replaced.
      for (int i = 0; i < 12; i++) {
        write(cache, 0, 100 << 10);
      }
    }
    drain(origin, moved, BACK);

    assertThat(folder.toFile().list()).containsExactly("state");
    assertThat(folder.resolve("state")).hasContent("mine");
    assertThat(origin).hasBinaryContent(bytes);
  }

  @Test
  void aNameThatIsNotTextIsOpenedAndLocked() throws IOException {
    origin = Files.move(origin, Path.of(URI.create(scratch.toUri() + "a%FF%20b")));
    try (FlashCache cache = open()) {
      assertThat(ExpectedDevice.read(cache, 0, BYTES)).isEqualTo(bytes);
      assertThatThrownBy(() -> FlashCache.open(origin, scratch.resolve("second"), SIZE, BACK))
          .isInstanceOf(LockedException.class);
    }
  }

  @Test
  void aSecondCacheIsRefusedUnderAnyNameOfTheOrigin() throws IOException {
    Path link = Files.createLink(scratch.resolve("link"), origin);
    Path second = scratch.resolve("second");
    try (FlashCache _ = open()) {
      // Closing a descriptor of the file would drop a POSIX lock.
      assertThat(origin).hasBinaryContent(bytes);
      assertThatThrownBy(() -> FlashCache.open(link, second, SIZE, BACK))
          .isInstanceOf(LockedException.class)
          .hasMessageContaining(link.toString());
      assertThat(second).doesNotExist();
    }
    FlashCache.open(link, second, SIZE, BACK).close();
  }

  /** These are the bytes of QEMU's writers, and of its readers that tolerate none. */
  @ParameterizedTest
  @ValueSource(ints = {101, 201})
  void theLocksAreThoseOfQemu(int position) throws IOException {
    try (FileChannel other =
        FileChannel.open(origin, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      try (FileLock _ = other.lock(position, 1, true)) {
        assertThatThrownBy(this::open).isInstanceOf(LockedException.class);
      }
      try (FlashCache _ = open()) {
        assertThat(other.tryLock(position, 1, false)).isNull();
      }
    }
  }

  /** Leaves in the folder what a kill would have, with dirty data. */
  private void crash(boolean wroteOrigin) throws IOException {
    Path image = scratch.resolve("image");
    try (FlashCache cache = open()) {
      if (wroteOrigin) {
        write(cache, 0, BYTES);
        cache.drain();
      }
      write(cache, 8192, 8192);
      OtherProcess.copy(folder, image);
    }
    folder = image;
  }

  private static void drain(Path origin, Path folder, CacheOptions options) {
    try (FlashCache cache = FlashCache.reopen(origin, folder, options)) {
      cache.drain();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void afterACrashAnyChangeOfTheOriginIsRefusedUntilTrusted(boolean wroteOrigin)
      throws IOException {
    crash(wroteOrigin);
    byte[] changed = Files.readAllBytes(origin);
    changed[5 * 4096] ^= 1;
    bytes[5 * 4096] ^= 1;
    Files.write(origin, changed);

    for (int i = 0; i < 2; i++) {
      assertThatThrownBy(() -> drain(origin, folder, BACK)).hasMessageContaining("has changed");
    }
    assertThat(origin).hasBinaryContent(changed);
    drain(origin, folder, BACK.withTrustedOrigin(true));
    assertThat(origin).hasBinaryContent(bytes);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void afterACrashTheCachesOwnWritesAreNoChange(boolean wroteOrigin) throws IOException {
    crash(wroteOrigin);
    drain(origin, folder, BACK);

    assertThat(origin).hasBinaryContent(bytes);
  }

  @Test
  void aCrashedCacheOfTheFirstReleaseHasNoEvidenceAndOpens() throws IOException {
    crash(true);
    Files.delete(folder.resolve("origin"));
    drain(origin, folder, BACK);

    assertThat(origin).hasBinaryContent(bytes);
  }
}
