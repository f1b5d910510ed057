package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.LockedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.testing.Seeds;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Phaser;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(120)
class ConcurrentBackupTest extends RepositoryFixture {
  private static final RawPath NAME = RawPath.of("stream");

  enum Ending {
    COMPLETE,
    FAILURE,
    INTERRUPT
  }

  private final Random random = new Random(Seeds.next("concurrent backups"));

  private Future<BackupResult> start(InputStream input) {
    FutureTask<BackupResult> task =
        new FutureTask<>(() -> repository.backup(input, NAME, BackupOptions.defaults()));
    Thread.ofPlatform().daemon().start(task);
    return task;
  }

  /** The bytes, and then, once {@code atEnd} has returned, the ending. */
  private static InputStream input(byte[] bytes, Runnable atEnd, Ending ending) {
    return new SequenceInputStream(
        new ByteArrayInputStream(bytes),
        new InputStream() {
          @Override
          public int read(byte[] into, int offset, int length) throws IOException {
            return read();
          }

          @Override
          public int read() throws IOException {
            atEnd.run();
            switch (ending) {
              case COMPLETE -> {}
              case FAILURE -> throw new IOException("the pipe broke");
              case INTERRUPT -> Thread.currentThread().interrupt();
            }
            return -1;
          }
        });
  }

  private void assertEnds(Future<BackupResult> backup, Ending ending, byte[] bytes)
      throws Exception {
    switch (ending) {
      case COMPLETE -> assertHolds(backup.get(), bytes);
      case FAILURE -> assertThatThrownBy(backup::get).hasCauseInstanceOf(StorageException.class);
      case INTERRUPT ->
          assertThatThrownBy(backup::get).hasCauseInstanceOf(CancellationException.class);
    }
  }

  private void assertHolds(BackupResult result, byte[] bytes) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    assertThat(repository.dump(result.snapshot(), NAME, out).problems()).isEmpty();
    assertThat(Arrays.mismatch(out.toByteArray(), bytes)).isEqualTo(-1);
  }

  private void assertSoundAfterAPrune(int snapshots) {
    assertThat(repository.snapshots()).hasSize(snapshots);
    assertThat(repository.prune(PruneOptions.defaults().withMaxUnused(0)).problems()).isEmpty();
    assertThat(repository.check(CheckOptions.defaults().withReadShare(1)).problems()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void aBlockedStreamHoldsUpNoOtherHoweverItEnds(Ending ending) throws Exception {
    byte[] bytes = randomBytes(random, 14 << 20);
    CompletableFuture<Void> blocked = new CompletableFuture<>();
    CompletableFuture<Void> released = new CompletableFuture<>();
    Future<BackupResult> slow =
        start(
            input(
                bytes,
                () -> {
                  blocked.complete(null);
                  released.join();
                },
                ending));
    BackupResult fast;
    try {
      blocked.get();
      fast = start(new ByteArrayInputStream(bytes)).get();
      assertHolds(fast, bytes);
      assertThatThrownBy(() -> repository.prune(PruneOptions.defaults()))
          .isInstanceOf(LockedException.class);
    } finally {
      released.complete(null);
    }
    assertEnds(slow, ending, bytes);
    assertHolds(fast, bytes);
    assertSoundAfterAPrune(ending == Ending.COMPLETE ? 2 : 1);
  }

  @Test
  void equalStreamsInStepAreMostlyStoredOnce() throws Exception {
    byte[] bytes = randomBytes(random, 48 << 20);
    Phaser step = new Phaser(2);
    List<Future<BackupResult>> backups = new ArrayList<>();
    for (int i = 0; i < 2; i++) {
      backups.add(
          start(
              new ByteArrayInputStream(bytes) {
                @Override
                public synchronized int read(byte[] into, int offset, int length) {
                  step.arriveAndAwaitAdvance();
                  return super.read(into, offset, length);
                }
              }));
    }
    long added = 0;
    for (Future<BackupResult> backup : backups) {
      assertHolds(backup.get(), bytes);
      added += backup.get().bytesAdded();
    }
    assertThat(added).isBetween(48L << 20, 76L << 20);
  }

  @Test
  void overlappingBackupsSurviveThoseThatFail() throws Exception {
    int completed = 0;
    for (int round = 0; round < 3; round++) {
      byte[] shared = randomBytes(random, 10 << 20);
      record Run(Future<BackupResult> backup, Ending ending, int from, int to) {}
      List<Run> runs = new ArrayList<>();
      for (int i = 0; i < 6; i++) {
        int from = random.nextInt(2 << 20);
        int to = random.nextInt(3 << 20, 10 << 20);
        byte[] bytes = Arrays.copyOfRange(shared, from, to);
        Ending ending = Ending.values()[random.nextInt(3)];
        runs.add(new Run(start(input(bytes, () -> {}, ending)), ending, from, to));
      }
      for (Run run : runs) {
        assertEnds(run.backup, run.ending, Arrays.copyOfRange(shared, run.from, run.to));
        completed += run.ending == Ending.COMPLETE ? 1 : 0;
      }
    }
    assertSoundAfterAPrune(completed);
  }
}
