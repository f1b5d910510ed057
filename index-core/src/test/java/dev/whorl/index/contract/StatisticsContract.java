package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexStatistics;
import dev.whorl.index.engine.Driver;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What an operator sees of an index. */
public interface StatisticsContract extends Subject {
  @Test
  default void theCountsFollowWhatIsDone(@TempDir(factory = InMemory.class) Path directory) {
    try (FingerprintIndex index = open(Disk.local(), directory, Setups.SMALL, Driver.CALLER)) {
      IndexStatistics opened = index.statistics();
      fill(index, 0, 10);
      index.sync();
      index.sync();
      assertThat(index.statistics().syncs())
          .as("the second had nothing to do")
          .isEqualTo(opened.syncs() + 1);
      assertThat(index.statistics().merges()).isEqualTo(opened.merges());
      assertThat(index.statistics().throttled()).isZero();

      fill(index, 10, 20_000);
      index.remove(key(1));
      index.put(key(2), 3);
      IndexStatistics filled = index.statistics();
      assertThat(filled.deadRecords()).as("two victims and their tombstones").isEqualTo(4);
      assertThat(filled.merges()).isGreaterThan(opened.merges());
      assertThat(filled.compactions()).isZero();
      assertThat(filled.bytesWritten()).isGreaterThan(20_000 * 40);

      index.compact();
      assertThat(index.statistics().deadRecords()).isZero();
      assertThat(index.statistics().compactions()).isOne();
      assertThat(index.statistics().bytesWritten())
          .isGreaterThan(filled.bytesWritten() + 20_000 * 40);
    }
  }

  @Test
  default void aWriterThatWaitsForTheBackgroundCountsAsThrottled(
      @TempDir(factory = InMemory.class) Path directory) {
    HookedDisk disk = new HookedDisk();
    try (FingerprintIndex index = open(disk, directory, Setups.SMALL, Driver.THREAD);
        Gate gate = new Gate(disk, call -> call.isOutputOf(DiskCall.CHECKPOINT))) {
      AtomicBoolean done = new AtomicBoolean();
      Task writer =
          Task.start(
              () -> {
                for (long id = 0; !done.get(); id++) {
                  index.put(key(id), id);
                }
              });
      gate.awaitArrivals(1);
      Task.await(
          "the writer is held up", () -> writer.thread().getState() == Thread.State.TIMED_WAITING);
      done.set(true);
      gate.open();
      writer.join();
      assertThat(index.statistics().throttled()).isPositive();
    }
  }

  @Test
  default void aReaderSeesTheCountsOfItsWriter(@TempDir(factory = InMemory.class) Path directory) {
    IndexStatistics last;
    try (FingerprintIndex writer = open(directory, Setups.SMALL);
        FingerprintIndex reader = open(directory, Setups.SMALL.withReadOnly(true))) {
      fill(writer, 0, 5000);
      writer.compact();
      awaitSameCounts(reader, writer);
      // These write to the log, and sync nothing.
      fill(writer, 5000, 5400);
      awaitSameCounts(reader, writer);
      last = writer.statistics();
    }
    try (FingerprintIndex reader = open(directory, Setups.SMALL.withReadOnly(true))) {
      assertThat(reader.statistics().compactions()).isOne();
      assertThat(reader.statistics().syncs())
          .as("with that of closing")
          .isGreaterThan(last.syncs());
    }
  }

  private static void awaitSameCounts(FingerprintIndex reader, FingerprintIndex writer) {
    Task.await(
        "the reader has the writer's counts", () -> countsOf(reader).equals(countsOf(writer)));
  }

  private static List<Long> countsOf(FingerprintIndex index) {
    IndexStatistics now = index.statistics();
    return List.of(
        now.syncs(),
        now.merges(),
        now.compactions(),
        now.throttled().toNanos(),
        now.bytesWritten());
  }

  @Test
  default void aFlightRecordingHasTheOperations(@TempDir(factory = InMemory.class) Path scratch)
      throws IOException {
    Path directory = scratch.resolve("index");
    Path file = scratch.resolve("recording.jfr");
    try (Recording recording = new Recording()) {
      recording.enable("dev.whorl.IndexOperation").withThreshold(Duration.ZERO);
      recording.start();
      try (FingerprintIndex index = open(directory, Setups.SMALL)) {
        fill(index, 0, 20_000);
        index.sync();
        index.compact();
      }
      recording.dump(file);
    }
    assertThat(RecordingFile.readAllEvents(file))
        .filteredOn(event -> event.getEventType().getName().equals("dev.whorl.IndexOperation"))
        .filteredOn(event -> event.getString("directory").equals(directory.toString()))
        .map(event -> event.getString("operation"))
        .contains("recovery", "sync", "compaction step");
  }
}
