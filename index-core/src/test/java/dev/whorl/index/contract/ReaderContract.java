package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.ForeignFileException;
import dev.whorl.device.LockedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.testing.ChildJvm;
import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.engine.Engine;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a read-only index opens, refuses, and leaves alone. */
public interface ReaderContract extends Subject {
  private FingerprintIndex openReader(Path directory) {
    return open(Media.readOnly(), directory, Setups.SMALL.withReadOnly(true));
  }

  private void create(Path directory, IndexOptions options) {
    try (FingerprintIndex writer = open(directory, options)) {
      fill(writer, 0, 10_000);
    }
  }

  @Test
  default void aReaderWritesNothingAndRefusesChanges(
      @TempDir(factory = InMemory.class) Path directory) throws IOException {
    create(directory, Setups.SMALL);
    Files.writeString(directory.resolve("checkpoint.tmp"), "left by a crash");
    Files.writeString(directory.resolve("table.123"), "left by a crash");
    Files.delete(directory.resolve("lock"));
    Map<String, ByteBuffer> before = Directories.read(directory);
    FingerprintIndex reader = openReader(directory);
    try (reader) {
      assertFilled(reader, 10_000);
      Engine.settle(reader);
      reader.refresh();
      reader.sync();
      assertThat(reader.check()).isEmpty();
      byte[] key = key(1);
      List<ThrowingCallable> changes =
          List.of(
              () -> reader.put(key, 2),
              () -> reader.put(key, 2, new byte[0]),
              () -> reader.putIfAbsent(key, 2),
              () -> reader.putIfAbsent(key, 2, new byte[0]),
              () -> reader.putAllIfAbsent(key, 1, new long[1], new long[1]),
              () -> reader.replace(key, 1, 2),
              () -> reader.replace(key, 1, 2, new byte[0]),
              () -> reader.remove(key),
              reader::batch,
              () -> reader.stream((_, _) -> {}),
              reader::compact);
      for (ThrowingCallable change : changes) {
        assertThatThrownBy(change)
            .isInstanceOf(UnsupportedOperationException.class)
            .hasMessageContainingAll(directory.toString(), "read-only");
      }
      assertFilled(reader, 10_000);
    }
    reader.close();
    assertThatThrownBy(reader::refresh).isInstanceOf(IllegalStateException.class);
    assertThatThrownBy(() -> reader.get(key(1))).isInstanceOf(IllegalStateException.class);
    assertThat(Directories.read(directory)).isEqualTo(before);
  }

  @Test
  default void aReaderCreatesNoIndex(@TempDir(factory = InMemory.class) Path scratch) {
    for (Path directory : List.of(scratch, scratch.resolve("missing"))) {
      assertThatThrownBy(() -> open(directory, Setups.SMALL.withReadOnly(true)))
          .isInstanceOf(ForeignFileException.class)
          .hasMessageContaining(directory.toString());
    }
    assertThat(scratch).isEmptyDirectory();
  }

  @Test
  default void aReaderNeitherTakesNorReleasesTheWritersLock(
      @TempDir(factory = InMemory.class) Path directory) throws IOException {
    create(directory, Setups.SMALL);
    try (FingerprintIndex early = openReader(directory);
        FingerprintIndex writer = open(directory, Setups.SMALL)) {
      try (FingerprintIndex late = open(directory, Setups.SMALL.withReadOnly(true))) {
        assertThat(late.statistics().diskBytes()).isPositive();
      }
      assertThatThrownBy(() -> open(directory)).isInstanceOf(LockedException.class);
      try (ChildJvm tenant = Tenant.start(this, directory)) {
        assertThat(Tenant.report(tenant)).contains(directory.toString(), "in use");
      }
      fill(writer, 10_000, 11_000);
      writer.sync();
      early.refresh();
      assertFilled(early, 11_000);
    }
  }

  @Test
  default void aReaderOpensTheIndexOfAKilledWriter(
      @TempDir(factory = InMemory.class) Path directory) throws IOException {
    try (ChildJvm tenant = Tenant.start(this, directory)) {
      assertThat(Tenant.report(tenant)).isEqualTo("ready");
    }
    try (FingerprintIndex reader = openReader(directory)) {
      int size = (int) reader.size();
      assertThat(size).isBetween(3000, 6000);
      assertFilled(reader, size);
      assertThat(reader.check()).isEmpty();
      try (FingerprintIndex writer = open(directory, Setups.SMALL)) {
        fill(writer, size, 20_000);
      }
      assertFilled(reader, (int) reader.size());
      reader.refresh();
      assertFilled(reader, 20_000);
    }
  }

  @Test
  default void aReaderFindsTheTableDirectoryAndDoesWithoutOneThatIsLost(
      @TempDir(factory = InMemory.class) Path scratch) throws IOException {
    Path directory = scratch.resolve("index");
    Path fast = scratch.resolve("fast");
    create(directory, Setups.SMALL.withTableDirectory(fast));
    try (FingerprintIndex reader = openReader(directory)) {
      assertThat(reader.statistics().tableDirectory()).isEqualTo(fast);
      assertFilled(reader, 10_000);
      assertThat(reader.check()).isEmpty();
    }
    Files.move(fast, scratch.resolve("gone"));
    try (FingerprintIndex reader = open(directory, Setups.SMALL.withReadOnly(true))) {
      assertFilled(reader, 10_000);
      assertThat(reader.statistics().replayedRecords()).isEqualTo(10_000);
      assertThat(reader.check()).singleElement().asString().contains("table directory", "lost");
    }
    assertThat(fast).doesNotExist();
  }

  @Test
  default void aReaderFollowsATableThatItsWriterMoves(
      @TempDir(factory = InMemory.class) Path scratch) {
    Path directory = scratch.resolve("index");
    Path first = scratch.resolve("first");
    create(directory, Setups.SMALL.withTableDirectory(first));
    try (FingerprintIndex reader =
        open(directory, Setups.SMALL.withTableDirectory(first).withReadOnly(true))) {
      int keys = 10_000;
      for (Path table : List.of(scratch.resolve("second"), directory, first)) {
        try (FingerprintIndex writer = open(directory, Setups.SMALL.withTableDirectory(table))) {
          fill(writer, keys, keys + 1);
          keys++;
        }
        reader.refresh();
        assertThat(reader.statistics().tableDirectory()).isEqualTo(table);
        assertThat(reader.statistics().replayedRecords()).isLessThan(10);
        assertFilled(reader, keys);
        assertThat(reader.check()).isEmpty();
      }
    }
  }

  @Test
  default void aReaderSaysThatItWasGivenTheWrongTableDirectory(
      @TempDir(factory = InMemory.class) Path scratch) {
    Path directory = scratch.resolve("index");
    create(directory, Setups.SMALL);
    try (FingerprintIndex reader =
        open(
            directory,
            Setups.SMALL.withTableDirectory(scratch.resolve("other")).withReadOnly(true))) {
      assertFilled(reader, 10_000);
      assertThat(reader.check())
          .singleElement()
          .asString()
          .contains("not in", "other", "from the log");
    }
  }

  @Test
  default void aReaderReportsTheAccessOfItsWriter(@TempDir Path directory) throws IOException {
    String access;
    try (FingerprintIndex writer = open(directory, Setups.SMALL)) {
      fill(writer, 0, 10);
      access = writer.statistics().access();
    }
    for (boolean hasCheckpoint : List.of(true, false)) {
      if (!hasCheckpoint) {
        Files.delete(directory.resolve("checkpoint"));
      }
      try (FingerprintIndex reader = open(directory, Setups.SMALL.withReadOnly(true))) {
        assertThat(reader.statistics().access()).isEqualTo(access);
      }
    }
  }

  @Test
  default void aReaderOfARepairedIndexMustOpenItAgain(
      @TempDir(factory = InMemory.class) Path directory) throws IOException {
    create(directory, Setups.SMALL);
    try (FingerprintIndex reader = openReader(directory)) {
      LogDamage.flipBlock(directory, 5);
      var _ = Engine.repair(new HookedDisk(), directory, Setups.SMALL);
      assertThatThrownBy(reader::refresh)
          .isInstanceOf(StorageException.class)
          .hasMessageContaining("open it again");
      assertThat(reader.get(key(1))).isOne();
    }
  }
}
