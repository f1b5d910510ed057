package dev.whorl.pipeline.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.parallel.Fanout;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What every storage must do. */
public interface StorageContract {
  /** An empty one. */
  Storage storage();

  @Test
  default void aFileComesBackWholeAndInParts() {
    Storage storage = storage();
    byte[] bytes = new byte[5 << 20];
    new SplittableRandom(1).nextBytes(bytes);
    ByteBuffer given = ByteBuffer.wrap(bytes).position(3);
    storage.put("a/file", given);
    storage.put("a/file", given);

    assertThat(given.position()).isEqualTo(3);
    assertThat(storage.size("a/file")).isEqualTo(bytes.length - 3);
    assertThat(storage.readAll("a/file", bytes.length - 3))
        .isEqualTo(Arrays.copyOfRange(bytes, 3, bytes.length));
    ByteBuffer part = ByteBuffer.allocateDirect(100_010).position(10);
    storage.read("a/file", 70_000, part);
    assertThat(part.hasRemaining()).isFalse();
    assertThat(part.position(10)).isEqualTo(ByteBuffer.wrap(bytes, 70_003, 100_000));
  }

  @Test
  default void whatIsMissingShortOrTooLongIsDamage() {
    Storage storage = storage();
    storage.put("short", ByteBuffer.wrap(new byte[] {1, 2, 3}));
    ByteBuffer front = ByteBuffer.allocate(9);
    storage.readFront("short", front);

    assertThat(front.flip()).isEqualTo(ByteBuffer.wrap(new byte[] {1, 2, 3}));
    assertThat(storage.size("a/none")).isEqualTo(Storage.ABSENT);
    assertThat(storage.list("none")).isEmpty();
    List<Runnable> mistakes =
        List.of(
            () -> storage.readAll("a/none", 9),
            () -> storage.readFront("a/none", ByteBuffer.allocate(1)),
            () -> storage.read("a/none", 0, ByteBuffer.allocate(1)),
            () -> storage.read("short", 2, ByteBuffer.allocate(2)),
            () -> storage.read("short", 9, ByteBuffer.allocate(2)),
            () -> storage.readAll("short", 2));
    mistakes.forEach(
        mistake -> assertThatThrownBy(mistake::run).isInstanceOf(DamagedException.class));
  }

  @Test
  default void anEmptyFileIsAFile() {
    Storage storage = storage();
    Instant before = Instant.now().minusSeconds(5);
    storage.touch(List.of("a/empty"));

    assertThat(storage.size("a/empty")).isZero();
    assertThat(storage.readAll("a/empty", 9)).isEmpty();
    assertThat(storage.times("a").get("empty")).isAfter(before);
  }

  @Test
  default void thousandsOfFilesAreListedAndDeleted() {
    Storage storage = storage();
    List<String> names = IntStream.range(10_000, 12_100).mapToObj(Integer::toString).toList();
    List<String> files = names.stream().map(name -> "many/" + name).toList();
    storage.touch(files);
    storage.touch(List.of("many2/other", "root"));

    assertThat(storage.list("many")).isEqualTo(names);
    assertThat(storage.list("")).containsExactly("many", "many2", "root");
    storage.delete(Stream.concat(files.stream().skip(1), Stream.of("many/none")).toList());
    storage.delete("none");
    assertThat(storage.list("many")).containsExactly(names.getFirst());
  }

  @Test
  default void writersOfOneNameLeaveItWhole() {
    Storage storage = storage();
    byte[] bytes = new byte[600_000];
    Arrays.fill(bytes, (byte) 7);
    Fanout.run(
        4,
        Collections.nCopies(12, "a/same"),
        name -> {
          storage.put(name, ByteBuffer.wrap(bytes));
          assertThat(storage.readAll(name, bytes.length)).isEqualTo(bytes);
        });

    assertThat(storage.list("a")).containsExactly("same");
    assertThat(storage.unfinished("a")).isEmpty();
  }
}
