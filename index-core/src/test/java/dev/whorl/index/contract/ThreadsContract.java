package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.batch;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.getAll;
import static dev.whorl.index.contract.Fingerprints.key;
import static dev.whorl.index.contract.Fingerprints.range;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Many threads on one index. */
public interface ThreadsContract extends Subject {
  @EverySetup
  default void exactlyOneOfRacingInsertersIsToldNew(IndexOptions options, @TempDir Path directory)
      throws Exception {
    int keys = 8000;
    long[] ids = range(0, keys);
    long[][] told = new long[4][keys];
    try (FingerprintIndex index = open(directory, options)) {
      Threads.race(
          List.of(
              () -> Arrays.setAll(told[0], id -> index.putIfAbsent(key(id), id)),
              () -> index.putAllIfAbsent(batch(ids, 32), keys, range(keys, 2L * keys), told[1]),
              () -> told[2] = Verdicts.of(index, ids, 2L * keys),
              () -> told[3] = Verdicts.of(index, ids, 3L * keys)));
      long[] values = getAll(index, ids);
      for (int id = 0; id < keys; id++) {
        expect(values[id] % keys, id, id);
        for (int racer = 0; racer < told.length; racer++) {
          expect(told[racer][id], values[id] / keys == racer ? ABSENT : values[id], id);
        }
      }
      assertThat(index.size()).isEqualTo(keys);
    }
  }

  @EverySetup
  default void readersWritersRemovalsAndGrowthAtOnceGiveNoWrongAnswer(
      IndexOptions options, @TempDir(factory = InMemory.class) Path directory) throws Exception {
    SplittableRandom seeds = new SplittableRandom(Seeds.next("stress"));
    int grown = 30_000;
    long churned = 1 << 20;
    long overwritten = 1 << 21;
    AtomicLong added = new AtomicLong(100);
    AtomicLong versions = new AtomicLong();
    try (FingerprintIndex index = open(directory, options)) {
      fill(index, 0, added.get());
      index.put(key(overwritten), 0);
      Runnable grower =
          () -> {
            for (long id = added.get(); id < grown; id = added.addAndGet(100)) {
              fill(index, id, id + 100);
            }
          };
      Runnable remover =
          () -> {
            for (long id = churned; id < churned + 4000; id++) {
              fill(index, id, id + 1);
              expect(
                  index.put(key(overwritten), versions.get() + 1),
                  versions.getAndIncrement(),
                  overwritten);
              expect(index.remove(key(id)), id, id);
              expect(index.get(key(id)), ABSENT, id);
              if (id == churned + 1000) {
                index.compact();
              }
            }
          };
      SplittableRandom singles = seeds.split();
      Runnable reader =
          () -> {
            long id = singles.nextLong(added.get());
            expect(index.get(key(id)), id, id);
            expect(index.get(key(~id)), ABSENT, ~id);
            long least = versions.get();
            assertThat(index.get(key(overwritten))).isBetween(least, versions.get() + 1);
          };
      SplittableRandom batches = seeds.split();
      Runnable batchReader =
          () -> {
            long[] ids = batches.longs(50, 0, added.get()).toArray();
            assertThat(batches.nextBoolean() ? getAll(index, ids) : Verdicts.of(index, ids, 0))
                .isEqualTo(ids);
            LockSupport.parkNanos(1_000_000);
          };
      Threads.race(List.of(grower, remover), List.of(reader, batchReader));
      expect(index.remove(key(overwritten)), 4000, overwritten);
      assertThat(index.size()).isEqualTo(grown);
      assertThat(index.check()).isEmpty();
    }
  }

  @EverySetup
  default void anInterruptedThreadIsServedAndKeepsItsFlag(
      IndexOptions options, @TempDir Path directory) {
    Thread.currentThread().interrupt();
    try {
      try (FingerprintIndex index = open(directory, options)) {
        fill(index, 0, 8000);
        index.sync();
        index.compact();
      }
      try (FingerprintIndex index = open(directory, options)) {
        assertThat(Verdicts.of(index, range(0, 8000), 0)).isEqualTo(range(0, 8000));
        assertFilled(index, 8000);
        assertThat(index.check()).isEmpty();
      }
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
  }

  @Test
  default void interruptsOfOneCallerDoNotCloseTheIndexForOthers(@TempDir Path directory)
      throws Exception {
    AtomicReference<Thread> target = new AtomicReference<>(new Thread(() -> {}));
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      fill(index, 0, 10_000);
      Runnable interrupted =
          () -> {
            target.set(Thread.currentThread());
            for (int id = 10_000; id < 30_000; id += 2000) {
              fill(index, id, id + 2000);
              assertThat(getAll(index, range(id - 9000, id - 8900)))
                  .isEqualTo(range(id - 9000, id - 8900));
              index.sync();
            }
            index.compact();
          };
      Runnable interrupter =
          () -> {
            target.get().interrupt();
            LockSupport.parkNanos(500_000);
          };
      Runnable bystander =
          () -> {
            long id = ThreadLocalRandom.current().nextLong(10_000);
            expect(index.get(key(id)), id, id);
          };
      Threads.race(List.of(interrupted), List.of(interrupter, bystander));
      assertThat(index.size()).isEqualTo(30_000);
      assertThat(index.check()).isEmpty();
    }
  }

  @Test
  default void closingUnderOtherThreadsGivesThemAnswersOrAnException(@TempDir Path directory)
      throws Exception {
    FingerprintIndex index = open(directory, Setups.SMALL);
    fill(index, 0, 10_000);
    CountDownLatch busy = new CountDownLatch(3);
    AtomicInteger added = new AtomicInteger(10_000);
    Function<LongConsumer, Runnable> untilClosed =
        call ->
            () ->
                assertThatThrownBy(
                        () -> {
                          for (long i = 0; ; i++) {
                            if (i == 0) {
                              busy.countDown();
                            }
                            call.accept(i * 977 % 10_000);
                          }
                        })
                    .isInstanceOf(IllegalStateException.class)
                    .hasMessageContaining("closed");
    Threads.race(
        List.of(
            untilClosed.apply(id -> expect(index.get(key(id)), id, id)),
            untilClosed.apply(id -> expect(getAll(index, id, 0)[0], id, id)),
            untilClosed.apply(
                _ -> {
                  fill(index, added.get(), added.get() + 1);
                  added.incrementAndGet();
                }),
            () -> {
              while (busy.getCount() > 0) {
                Thread.onSpinWait();
              }
              LockSupport.parkNanos(5_000_000);
              index.close();
            }));
    try (FingerprintIndex reopened = open(directory)) {
      assertFilled(reopened, added.get());
    }
  }
}
