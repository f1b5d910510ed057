package dev.whorl.pipeline.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.StorageException;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.container.Kind;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WaitingChunksTest {
  private static final int CHUNK_BYTES = FastCdc.LIMIT_BYTES;
  private static final int IN_MEMORY = WaitingChunks.MEMORY_BYTES / CHUNK_BYTES;
  private static final long SLOW_NANOS = 60_000_000_000L;

  @TempDir Path folder;

  private final long seed = Seeds.next("waiting chunks");
  private final byte[] source = new byte[CHUNK_BYTES];
  private int spillsMade;

  private SpillFile spill(String mode, long capacityBytes) {
    try {
      spillsMade++;
      Path path = Files.write(folder.resolve("spill"), new byte[0]);
      return new SpillFile(new RandomAccessFile(path.toFile(), mode), folder, capacityBytes);
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }

  private WaitingChunks waiting(long capacityBytes) {
    return new WaitingChunks(() -> Optional.of(spill("rw", capacityBytes)));
  }

  private Candidate inSource() {
    return new Candidate(Kind.DATA, new byte[32], 0, source, 0, source.length);
  }

  private static byte[] bytesOf(Candidate chunk) {
    byte[] bytes = new byte[chunk.length()];
    chunk.copyBytesTo(bytes, 0);
    return bytes;
  }

  /** Adds chunks from one array until there is no room, checks them all, and counts them. */
  private int fillAndSettle(WaitingChunks waiting, long settlingNanos) {
    int count = -1;
    Candidate refused;
    do {
      new Random(seed + ++count).nextBytes(source);
      refused = inSource();
    } while (waiting.add(count, refused));
    assertThat(Arrays.equals(bytesOf(refused), source)).isTrue();
    byte[] expected = new byte[CHUNK_BYTES];
    for (int ticket = count - 1; ticket >= 0; ticket--) {
      new Random(seed + ticket).nextBytes(expected);
      assertThat(Arrays.equals(bytesOf(waiting.get(ticket)), expected)).isTrue();
      assertThat(waiting.remove(ticket)).isTrue();
    }
    waiting.adjustLimit(settlingNanos);
    waiting.reuseSpace();
    return count;
  }

  @Test
  void chunksAreSpilledOnlyWhileSettlingIsSlow() {
    try (WaitingChunks waiting = waiting(Long.MAX_VALUE)) {
      assertThat(fillAndSettle(waiting, 30_000_000)).isEqualTo(IN_MEMORY);
      assertThat(fillAndSettle(waiting, SLOW_NANOS)).isEqualTo(IN_MEMORY);
      assertThat(spillsMade).isZero();
      assertThat(fillAndSettle(waiting, 30_000_000)).isEqualTo(8 * IN_MEMORY);
      assertThat(folder.resolve("spill")).isEmptyFile();
      assertThat(fillAndSettle(waiting, 0)).isEqualTo(IN_MEMORY);
    }
  }

  @Test
  void theSpillKeepsToItsShareOfTheDisk() {
    try (WaitingChunks waiting = waiting(5 * CHUNK_BYTES + 1000)) {
      fillAndSettle(waiting, SLOW_NANOS);
      assertThat(fillAndSettle(waiting, SLOW_NANOS)).isEqualTo(IN_MEMORY + 5);
      assertThat(fillAndSettle(waiting, SLOW_NANOS)).isEqualTo(IN_MEMORY + 5);
    }
  }

  @Test
  void aSpillThatCannotBeMadeOrWrittenOnlyMakesFewerWait() {
    try (WaitingChunks without = new WaitingChunks(Optional::empty);
        WaitingChunks failing = new WaitingChunks(() -> Optional.of(spill("r", Long.MAX_VALUE)))) {
      for (int round = 0; round < 3; round++) {
        assertThat(fillAndSettle(without, SLOW_NANOS)).isEqualTo(IN_MEMORY);
        assertThat(fillAndSettle(failing, SLOW_NANOS)).isEqualTo(IN_MEMORY);
      }
      assertThat(spillsMade).isOne();
      assertThat(failing.capacity()).isBetween(800, 1000);
    }
  }

  @Test
  void theSpillHoldsNoPlaintextAndAChangeToItIsNoticed() throws IOException {
    Arrays.fill(source, (byte) 's');
    try (SpillFile spill = spill("rw", Long.MAX_VALUE)) {
      Candidate first = inSource();
      Candidate second = inSource();
      assertThat(spill.take(first) && spill.take(second)).isTrue();
      byte[] stored = Files.readAllBytes(folder.resolve("spill"));
      int half = stored.length / 2;
      assertThat(half).isGreaterThan(CHUNK_BYTES);
      assertThat(new String(stored, StandardCharsets.ISO_8859_1).contains("ssssssss")).isFalse();
      assertThat(Arrays.equals(stored, 0, 16, stored, half, half + 16)).isFalse();

      stored[new Random(seed).nextInt(half)] ^= 1;
      Files.write(folder.resolve("spill"), stored);
      assertThatThrownBy(() -> bytesOf(first))
          .isExactlyInstanceOf(StorageException.class)
          .hasMessageContaining(folder.toString());
      assertThat(Arrays.equals(bytesOf(second), source)).isTrue();
    }
  }

  @Test
  void theSpillHasNoNameAndIsNeverInMemory() throws IOException {
    Path memory = Path.of("/dev/shm");
    assertThat(SpillFile.createIn(List.of(memory, folder.resolve("missing")))).isEmpty();
    Path disk = Files.createTempDirectory(Path.of("/var/tmp"), "whorl-test-");
    try (SpillFile spill = SpillFile.createIn(List.of(memory, disk)).orElseThrow()) {
      assertThat(spill.take(inSource())).isTrue();
      assertThat(disk).isEmptyDirectory();
    } finally {
      Files.delete(disk);
    }
  }
}
