package dev.whorl.volume;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.BlockDevice;
import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.LockedException;
import dev.whorl.device.NewerFormatException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.testing.ExpectedDevice;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.OtherProcess;
import dev.whorl.device.testing.Seeds;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class VolumeTest {
  private static final int BLOCK = 4096;
  private static final long SIZE = 16L << 40;

  @TempDir(factory = InMemory.class)
  Path scratch;

  private final SplittableRandom random = new SplittableRandom(Seeds.next("volume"));
  private Path folder;
  private Path file;

  @BeforeEach
  void create() {
    folder = scratch.resolve("v");
    file = folder.resolve("volume");
    Volume.create(folder, SIZE);
  }

  private byte[] noise(int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return bytes;
  }

  private void write(byte[] bytes, long... positions) {
    try (Volume volume = Volume.open(folder)) {
      LongStream.of(positions).forEach(position -> volume.write(position, ByteBuffer.wrap(bytes)));
    }
  }

  private void overwriteFile(long position, byte[] bytes) {
    try (DiskFile raw = Disk.local().open(file, Disk.Access.UPDATE)) {
      raw.write(ByteBuffer.wrap(bytes), position);
    }
  }

  @Test
  void aVolumeThatTakesItsFoldersNameIsLeftAlone() throws IOException {
    Path other = scratch.resolve("other");
    Volume.create(other, SIZE);
    Path copy = OtherProcess.copy(other, scratch.resolve("copy"));
    Path moved = scratch.resolve("moved");
    byte[] bytes = noise(64 * BLOCK);
    try (Volume volume = Volume.open(folder)) {
      Files.move(folder, moved);
      Files.move(other, folder);
      volume.write(0, ByteBuffer.wrap(bytes));
      volume.collect();
    }

    String[] names = copy.resolve("index").toFile().list();
    assertThat(folder.resolve("index").toFile().list()).containsExactlyInAnyOrder(names);
    for (String name : names) {
      assertThat(folder.resolve("index/" + name))
          .hasSameBinaryContentAs(copy.resolve("index/" + name));
    }
    try (Volume volume = Volume.open(moved)) {
      assertThat(ExpectedDevice.read(volume, 0, bytes.length)).isEqualTo(bytes);
      assertThat(volume.check()).isEmpty();
    }
  }

  @Test
  void duplicatesAndZerosTakeNoSpace() {
    byte[] bytes = noise(3 << 20);
    System.arraycopy(bytes, 0, bytes, BLOCK, BLOCK);
    write(bytes, 0, 1L << 40);
    write(bytes, SIZE - bytes.length);
    write(new byte[1 << 20], 5L << 40);

    try (Volume volume = Volume.open(folder)) {
      assertThat(ExpectedDevice.read(volume, SIZE - bytes.length, bytes.length)).isEqualTo(bytes);
      assertThat(volume.statistics().mappedBytes()).isEqualTo(3L * bytes.length);
      assertThat(volume.statistics().storedBytes()).isEqualTo(bytes.length - BLOCK);
      assertThat(volume.statistics().isExact()).isTrue();
      assertThat(file.toFile().length()).isLessThan(bytes.length + (100L << 10));
    }
  }

  @Test
  void extentsShowTheHolesAndAHugeTrimMakesOne() {
    write(noise(600 * BLOCK), 7L << 40);
    try (Volume volume = Volume.open(folder)) {
      assertThat(volume.extent(5, SIZE - 5))
          .isEqualTo(new BlockDevice.Extent((7L << 40) - 5, true));
      assertThat(volume.extent(7L << 40, 1L << 40))
          .isEqualTo(new BlockDevice.Extent(600 * BLOCK, false));
      assertThat(volume.extent(7L << 40, 10)).isEqualTo(new BlockDevice.Extent(10, false));

      volume.trim(0, SIZE);
      assertThat(volume.extent(0, SIZE)).isEqualTo(new BlockDevice.Extent(SIZE, true));
      assertThat(volume.statistics().storedBytes()).isZero();
      assertThat(volume.statistics().freeBytes()).isEqualTo(600 * BLOCK);
    }
  }

  @Test
  void overwritingForEverReusesTheSpace() {
    for (int life = 0; life < 4; life++) {
      try (Volume volume = Volume.open(folder)) {
        IntStream.range(0, 10).forEach(_ -> volume.write(0, ByteBuffer.wrap(noise(4 << 20))));
      }
    }
    assertThat(file.toFile().length()).isLessThan(20L << 20);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void damageToAnyPageIsFoundAndNeverGivesWrongBytes(boolean wipes) throws IOException {
    byte[] bytes = noise(3 * BLOCK);
    write(bytes, 0, 1L << 40);
    byte[] sound = Files.readAllBytes(file);
    for (int at = BLOCK; at < sound.length; at += BLOCK) {
      overwriteFile(0, sound);
      int flipped = at + random.nextInt(BLOCK);
      overwriteFile(
          wipes ? at : flipped, wipes ? new byte[BLOCK] : new byte[] {(byte) ~sound[flipped]});
      try (Volume volume = Volume.open(folder)) {
        for (long position : List.of(0L, 1L << 40)) {
          try {
            assertThat(ExpectedDevice.read(volume, position, bytes.length)).isEqualTo(bytes);
          } catch (DamagedException e) {
            assertThat(at).as("only counts can be lost without harm").isGreaterThan(BLOCK);
          }
        }
        assertThat(volume.check()).as("the page at %d", at).isNotEmpty();
        assertThat(volume.check().isEmpty()).isEqualTo(at == BLOCK);
      }
    }
  }

  @Test
  void writingADamagedBlockAgainMendsIt() throws IOException {
    byte[] block = noise(BLOCK);
    write(block, 0);
    overwriteFile(Files.size(file) - 9, noise(8));
    write(block, 0, BLOCK);

    try (Volume volume = Volume.open(folder)) {
      assertThat(ExpectedDevice.read(volume, 0, BLOCK)).isEqualTo(block);
      assertThat(volume.check()).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLostIndexIsFilledAgain(boolean deletes) throws IOException {
    byte[] bytes = noise(1 << 20);
    write(bytes, 0);
    for (String name : Disk.local().list(folder.resolve("index"))) {
      Path part = folder.resolve("index").resolve(name);
      Files.write(part, noise(100));
      if (deletes) {
        Files.delete(part);
      }
    }
    try (Volume volume = Volume.open(folder)) {
      while (!volume.statistics().isExact()) {
        LockSupport.parkNanos(1_000_000);
      }
      volume.write(1 << 20, ByteBuffer.wrap(bytes));
      assertThat(volume.statistics().storedBytes()).isEqualTo(bytes.length);
    }
  }

  @Test
  void aVolumeOfAnOddSizeGrowsWithZeros() {
    folder = scratch.resolve("odd");
    Volume.create(folder, 5000);
    write(new byte[] {1, 2}, 4998);
    assertThatThrownBy(() -> Volume.resize(folder, 4999)).hasMessageContaining("only grow");
    Volume.resize(folder, Volume.MAX_SIZE_BYTES);
    write(new byte[] {3}, Volume.MAX_SIZE_BYTES - 1);

    try (Volume volume = Volume.open(folder)) {
      assertThat(ExpectedDevice.read(volume, 4997, 5)).containsExactly(0, 1, 2, 0, 0);
      assertThatThrownBy(() -> ExpectedDevice.read(volume, volume.size() - 1, 2))
          .isInstanceOf(IndexOutOfBoundsException.class);
    }
  }

  @Test
  void aCopyMadeInThisProcessLetsNoOtherIn() throws IOException {
    try (Volume _ = Volume.open(folder)) {
      Path copy = OtherProcess.copy(folder, scratch.resolve("copy"));
      assertThat(OtherProcess.canLock(folder.resolve("lock"))).isFalse();
      try (Volume copied = Volume.open(copy)) {
        assertThat(copied.size()).isEqualTo(SIZE);
      }
    }
  }

  @Test
  void whatIsNoVolumeOfOursIsRefusedUntouched() throws IOException {
    assertThatThrownBy(() -> Volume.create(folder, 1)).hasMessageContaining("already");
    assertThatThrownBy(() -> Volume.create(scratch, 1)).isInstanceOf(ForeignFileException.class);
    assertThatThrownBy(() -> Volume.open(scratch)).isInstanceOf(ForeignFileException.class);
    assertThat(Disk.local().list(scratch)).containsExactly("v");
    Volume volume = Volume.open(folder);
    assertThatThrownBy(() -> Volume.resize(folder, 2 * SIZE)).isInstanceOf(LockedException.class);
    volume.close();
    volume.close();
    assertThatThrownBy(volume::flush).isInstanceOf(IllegalStateException.class);

    overwriteFile(0, new Frame("VOLM", 2, "").header());
    byte[] newer = Files.readAllBytes(file);
    assertThatThrownBy(() -> Volume.open(folder)).isInstanceOf(NewerFormatException.class);
    assertThat(file).hasBinaryContent(newer);
  }
}
