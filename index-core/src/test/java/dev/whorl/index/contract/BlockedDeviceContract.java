package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.engine.Driver;
import dev.whorl.index.engine.Engine;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** No call waits for another's I/O, unless its own durability depends on that. */
public interface BlockedDeviceContract extends Subject {
  @Test
  default void aLoneDurableInsertCostsOneFlush(@TempDir(factory = InMemory.class) Path directory) {
    HookedDisk disk = new HookedDisk();
    try (FingerprintIndex index = open(disk, directory, Setups.SMALL, Driver.MANUAL);
        Gate flushes = new Gate(disk, call -> call.is(DiskCall.Kind.SYNC))) {
      flushes.open();
      for (int id = 0; id < 500; id++) {
        fill(index, id, id + 1);
        index.sync();
        index.sync();
        assertThat(flushes.arrivals()).isEqualTo(id + 1);
      }
    }
  }

  @Test
  default void aBlockedFlushStopsOnlySyncsWhichThenShareOne(
      @TempDir(factory = InMemory.class) Path directory) {
    HookedDisk disk = new HookedDisk();
    try (FingerprintIndex index = open(disk, directory, Setups.SMALL, Driver.MANUAL);
        Gate flushes = new Gate(disk, call -> call.is(DiskCall.Kind.SYNC))) {
      fill(index, 0, 200);
      List<Task> syncs = new ArrayList<>(List.of(Task.start(index::sync)));
      flushes.awaitArrivals(1);
      for (int i = 0; i < 16; i++) {
        fill(index, 200 + i, 201 + i);
        Task sync = Task.start(i, index::sync);
        Task.await(
            "a sync waits",
            () -> sync.isDone() || sync.thread().getState() == Thread.State.WAITING);
        syncs.add(sync);
      }
      Bystander.readsAndWrites(index);
      assertThat(syncs).noneMatch(Task::isDone);
      flushes.open();
      syncs.forEach(Task::join);
      assertThat(flushes.arrivals()).isEqualTo(2);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {DiskCall.FLUSH, DiskCall.MERGE, DiskCall.CHECKPOINT, DiskCall.COMPACTION})
  default void aBlockedBackgroundStepStopsNoCall(
      String step, @TempDir(factory = InMemory.class) Path directory) {
    HookedDisk disk = new HookedDisk();
    try (FingerprintIndex index = open(disk, directory, Setups.SMALL, Driver.MANUAL);
        Gate gate = new Gate(disk, call -> call.isOutputOf(step))) {
      AtomicInteger filled = new AtomicInteger();
      Task background =
          Task.start(
              () -> {
                while (!gate.isOpen()) {
                  fill(index, filled.get(), filled.addAndGet(100));
                  Engine.settle(index);
                  if (step.equals(DiskCall.COMPACTION) && filled.get() == 5000) {
                    index.compact();
                  }
                }
              });
      gate.awaitArrivals(1);
      Bystander.readsWritesAndSyncs(index);
      gate.open();
      background.join();
      assertFilled(index, filled.get());
      assertThat(index.check()).isEmpty();
    }
  }

  @Test
  default void aBlockedCheckStopsNoCall(@TempDir(factory = InMemory.class) Path directory) {
    HookedDisk disk = new HookedDisk();
    // A mapped store reads nothing through the disk, but asks for the length of its log.
    DiskCall.Kind kind = isPaged() ? DiskCall.Kind.READ : DiskCall.Kind.SIZE;
    Set<Thread> checkers = ConcurrentHashMap.newKeySet();
    try (FingerprintIndex index = open(disk, directory, Setups.SMALL, Driver.THREAD);
        Gate gate =
            new Gate(disk, call -> call.is(kind) && checkers.contains(Thread.currentThread()))) {
      fill(index, 0, 10_000);
      Task check =
          Task.start(
              () -> {
                checkers.add(Thread.currentThread());
                assertThat(index.check()).isEmpty();
              });
      gate.awaitArrivals(1);
      Bystander.readsWritesAndSyncs(index);
      Task.start(() -> fill(index, 10_000, 40_000)).join();
      gate.open();
      check.join();
    }
  }

  @Test
  default void busyReadersKeepOutNoWriterSyncOrClose(
      @TempDir(factory = InMemory.class) Path directory) {
    SplittableRandom seeds = new SplittableRandom(Seeds.next("busy readers"));
    AtomicInteger reading = new AtomicInteger();
    List<Task> readers = new ArrayList<>();
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      fill(index, 0, 20_000);
      for (int i = 0; i < 32; i++) {
        SplittableRandom random = seeds.split();
        readers.add(
            Task.start(
                () -> {
                  reading.incrementAndGet();
                  assertThatThrownBy(
                          () ->
                              random
                                  .longs(0, 20_000)
                                  .forEach(id -> expect(index.get(key(id)), id, id)))
                      .isInstanceOf(IllegalStateException.class)
                      .hasMessageEndingWith("is closed");
                }));
      }
      Task.await("all read", () -> reading.get() == 32);
      Task.start(
              () -> {
                fill(index, 20_000, 21_000);
                index.sync();
                index.close();
              })
          .join();
    }
    readers.forEach(Task::join);
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      assertFilled(index, 21_000);
    }
  }
}
