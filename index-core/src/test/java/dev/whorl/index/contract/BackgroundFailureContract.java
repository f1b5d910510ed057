package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.engine.Driver;
import dev.whorl.index.engine.Engine;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Steps of the background that fail. */
public interface BackgroundFailureContract extends Subject {
  @ParameterizedTest
  @ValueSource(strings = {DiskCall.FLUSH, DiskCall.MERGE, DiskCall.CHECKPOINT})
  default void aFailedStepReachesTheNextChangeOnceAndIsRetried(
      String step, @TempDir(factory = InMemory.class) Path directory) {
    HookedDisk disk = new HookedDisk();
    StorageException failure = new StorageException("the device failed");
    AtomicInteger attempts = new AtomicInteger();
    int filled;
    try (FingerprintIndex index = open(disk, directory, Setups.SMALL, Driver.MANUAL)) {
      disk.beforeEach(
          call -> {
            if (call.isOutputOf(step) && attempts.incrementAndGet() == 1) {
              throw failure;
            }
          });
      filled = fillUntilAttempted(index, attempts);
      assertFilled(index, filled);
      assertThatThrownBy(() -> index.put(key(0), 7)).isSameAs(failure);
      assertThat(index.put(key(0), 0)).as("the refused change was not made").isZero();
      assertRetried(index, attempts);
    }
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      assertFilled(index, filled);
      assertThat(index.check()).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {DiskCall.FLUSH, DiskCall.MERGE, DiskCall.CHECKPOINT})
  default void aFullDiskOnlyPutsAStepOff(
      String step, @TempDir(factory = InMemory.class) Path directory) {
    HookedDisk disk = new HookedDisk();
    AtomicBoolean full = new AtomicBoolean(true);
    AtomicInteger attempts = new AtomicInteger();
    try (FingerprintIndex index = open(disk, directory, Setups.SMALL, Driver.MANUAL)) {
      disk.beforeEach(
          call -> {
            if (call.isOutputOf(step)) {
              attempts.incrementAndGet();
              if (full.get()) {
                throw new DiskFullException(
                    call.path().toString(), new IOException("No space left"));
              }
            }
          });
      int filled = fillUntilAttempted(index, attempts);
      Bystander.readsWritesAndSyncs(index);
      full.set(false);
      assertRetried(index, attempts);
      assertFilled(index, filled);
    }
  }

  private static int fillUntilAttempted(FingerprintIndex index, AtomicInteger attempts) {
    int filled = 0;
    for (; attempts.get() == 0; filled += 100) {
      assertThat(filled).as("keys without the step").isLessThan(200_000);
      fill(index, filled, filled + 100L);
      Engine.settle(index);
    }
    return filled;
  }

  private static void assertRetried(FingerprintIndex index, AtomicInteger attempts) {
    int failed = attempts.get();
    Engine.settle(index);
    assertThat(attempts).as("writes of the step").hasValueGreaterThan(failed);
    // A failed sync may have dropped pages of a table that is changed in place.
    assertThat(index.check())
        .hasSizeLessThan(2)
        .allMatch(repair -> repair.contains("could not be synced"));
  }
}
