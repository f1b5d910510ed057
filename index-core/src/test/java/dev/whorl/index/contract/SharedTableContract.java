package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.testing.CrashingDisk;
import dev.whorl.device.testing.DiskEvent;
import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.engine.Driver;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A reader that uses the writer's table, which changes under it. */
public interface SharedTableContract extends Subject {
  private FingerprintIndex openWriter(Path directory) {
    return open(Disk.local(), directory, Setups.SMALL, Driver.CALLER);
  }

  @Test
  default void aRefreshFollowsTheLogOrElseLoadsTheLastCheckpoint(
      @TempDir(factory = InMemory.class) Path directory) {
    HookedDisk disk = new HookedDisk();
    AtomicInteger checkpointReads = new AtomicInteger();
    disk.beforeEach(
        call -> {
          if (call.path().getFileName().toString().startsWith("checkpoint")) {
            checkpointReads.incrementAndGet();
          }
        });
    try (FingerprintIndex writer = openWriter(directory);
        FingerprintIndex reader =
            open(disk, directory, IndexOptions.defaults().withReadOnly(true))) {
      int followed = 0;
      int loaded = 0;
      for (int round = 0; round < 90; round++) {
        Rounds.apply(writer, round);
        writer.sync();
        if (round == 80) {
          writer.compact();
        }
        checkpointReads.set(0);
        reader.refresh();
        if (checkpointReads.get() == 0) {
          followed++;
        } else {
          loaded++;
          assertThat(reader.statistics().replayedRecords()).isLessThan(reader.size());
        }
        assertThat(reader.size()).isEqualTo(writer.size());
        for (long id = Math.max(0, round - 21L) * Rounds.NEW_KEYS;
            id < (round + 2L) * Rounds.NEW_KEYS;
            id += 7) {
          expect(reader.get(key(id)), Rounds.valueOf(id, round), id);
        }
      }
      assertThat(followed).as("refreshes that read only the log").isGreaterThan(70);
      assertThat(loaded)
          .as("one for a full tail, and one for the compaction")
          .isGreaterThanOrEqualTo(2);
      assertThat(Rounds.assertOneState(reader)).isEqualTo(89);
      assertThat(reader.check()).isEmpty();
    }
  }

  @Test
  default void aReaderThatNeverRefreshesOutlivesTheSpaceOfItsTable(
      @TempDir(factory = InMemory.class) Path directory) {
    try (FingerprintIndex writer = openWriter(directory)) {
      fill(writer, 0, 20_000);
    }
    try (FingerprintIndex reader =
            open(Media.readOnly(), directory, Setups.SMALL.withReadOnly(true));
        FingerprintIndex writer = openWriter(directory)) {
      fill(writer, 20_000, 130_000);
      writer.sync();
      for (long id = 0; id < 20_000; id++) {
        expect(reader.get(key(id)), id, id);
      }
      // Deleted runs stay open, but a shard's extent has gone to another, which forces a load.
      assertThat(reader.size()).isEqualTo(isPaged() ? 20_000 : 130_000);
      assertThat(reader.statistics().replayedRecords()).isLessThan(100_000);
      assertThat(reader.check()).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"checkpoint", "table"})
  default void aReaderGoesByTheLogWhereTheTableIsDamagedAndSaysSo(
      String prefix, @TempDir(factory = InMemory.class) Path directory) throws IOException {
    try (FingerprintIndex writer = openWriter(directory)) {
      fill(writer, 0, 10_000);
    }
    for (String name : Disk.local().list(directory)) {
      // The headers stay whole, so that only a lookup meets the damage of a run or a shard.
      if (name.startsWith(prefix) && !name.endsWith(".filter")) {
        int bytes = (int) Files.size(directory.resolve(name));
        int first = prefix.equals("table") ? DiskFile.PAGE_BYTES : bytes / 2;
        Directories.flip(
            directory.resolve(name),
            IntStream.iterate(first, at -> at < bytes, at -> at + 64).toArray());
      }
    }
    try (FingerprintIndex reader =
        open(Media.readOnly(), directory, Setups.SMALL.withReadOnly(true))) {
      assertFilled(reader, 10_000);
      assertThat(reader.check()).singleElement().asString().contains(prefix, "read from the log");
    }
  }

  @Test
  default void aReaderRefusesALogThatWasCut(@TempDir(factory = InMemory.class) Path directory)
      throws IOException {
    try (FingerprintIndex writer = openWriter(directory)) {
      fill(writer, 0, 10_000);
    }
    LogDamage.cut(directory, 100_000);
    assertThatThrownBy(() -> open(directory, Setups.SMALL.withReadOnly(true)))
        .isInstanceOf(DamagedException.class)
        .hasMessageContaining(directory.resolve("log").toString());
  }

  @Test
  default void bytesWrittenAreThoseThatReachTheDisk(
      @TempDir(factory = InMemory.class) Path directory) {
    CrashingDisk disk = new CrashingDisk(directory);
    AtomicLong seen = new AtomicLong();
    disk.beforeEach(
        event -> seen.addAndGet(event.kind() == DiskEvent.Kind.WRITE ? event.bytes() : 0));
    try (FingerprintIndex writer = open(disk, directory, Setups.SMALL)) {
      seen.set(0);
      long before = writer.statistics().bytesWritten();
      fill(writer, 0, 30_000);
      writer.compact();
      long counted = writer.statistics().bytesWritten() - before;
      if (isPaged()) {
        assertThat(counted).isCloseTo(seen.get(), withinPercentage(2));
      } else {
        // The disk does not see stores to a mapping: each record and its slot, in both logs.
        assertThat(counted).isCloseTo(seen.get() + 2 * 30_000 * (40 + 8), withinPercentage(10));
      }
    }
  }
}
