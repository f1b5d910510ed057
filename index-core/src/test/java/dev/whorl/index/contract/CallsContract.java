package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.batch;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.getAll;
import static dev.whorl.index.contract.Fingerprints.id;
import static dev.whorl.index.contract.Fingerprints.key;
import static dev.whorl.index.contract.Fingerprints.order;
import static dev.whorl.index.contract.Fingerprints.range;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Single calls, batches and iteration. */
public interface CallsContract extends Subject {
  @EveryBudget
  default void singleCallsActLikeAMap(IndexOptions options, @TempDir Path directory) {
    try (FingerprintIndex index = open(directory, options)) {
      assertThat(index.fingerprintBytes()).isEqualTo(32);
      assertThat(index.get(key(1))).isEqualTo(ABSENT);
      assertThat(index.remove(key(1))).isEqualTo(ABSENT);
      assertThat(index.putIfAbsent(key(1), 0)).isEqualTo(ABSENT);
      assertThat(index.putIfAbsent(key(1), 5)).isZero();
      assertThat(index.put(key(1), Long.MAX_VALUE)).isZero();
      assertThat(index.put(key(1), Long.MAX_VALUE)).isEqualTo(Long.MAX_VALUE);
      assertThat(index.put(key(2), 7)).isEqualTo(ABSENT);
      assertThat(index.size()).isEqualTo(2);
      assertThat(index.remove(key(2))).isEqualTo(7);
      assertThat(index.get(key(2))).isEqualTo(ABSENT);
      assertThat(index.putIfAbsent(key(2), 8)).isEqualTo(ABSENT);
    }
    try (FingerprintIndex index = open(directory, options)) {
      assertThat(getAll(index, 0, 1, 2)).containsExactly(ABSENT, Long.MAX_VALUE, 8);
    }
  }

  @EveryBudget
  default void aBatchActsInOrderAndOnItsCountOnly(IndexOptions options, @TempDir Path directory) {
    try (FingerprintIndex index = open(directory, options)) {
      long[] ids = LongStream.range(0, 3001).map(i -> i % 1300 / 2).toArray();
      ids[3000] = 9999;
      long[] earlier = new long[3001];
      index.putAllIfAbsent(batch(ids, 32), 0, range(0, 3001), earlier);
      assertThat(index.size()).isZero();
      index.putAllIfAbsent(batch(ids, 32), 3000, range(0, 3001), earlier);
      long[] found = new long[3001];
      index.getAll(batch(ids, 32), 3000, found);
      for (int i = 0; i < 3000; i++) {
        expect(earlier[i], i == 2 * ids[i] ? ABSENT : 2 * ids[i], ids[i]);
        expect(found[i], 2 * ids[i], ids[i]);
      }
      assertThat(List.of(earlier[3000], found[3000])).containsOnly(0L);
      assertThat(index.size()).isEqualTo(650);
    }
  }

  @EverySetup
  default void badArgumentsChangeNothing(IndexOptions options, @TempDir Path directory) {
    try (FingerprintIndex index = open(directory, options);
        FingerprintStream stream = index.stream((_, _) -> {})) {
      byte[] two = batch(range(0, 2), 32);
      for (Runnable call :
          List.<Runnable>of(
              () -> index.get(new byte[31]),
              () -> index.put(new byte[33], 1),
              () -> index.remove(new byte[0]),
              () -> index.put(key(1), -1),
              () -> index.putIfAbsent(key(1), Long.MIN_VALUE),
              () -> index.putAllIfAbsent(two, 2, new long[] {1, -2}, new long[2]),
              () -> stream.submit(two, 0, -1))) {
        assertThatThrownBy(call::run).isInstanceOf(IllegalArgumentException.class);
      }
      for (Runnable call :
          List.<Runnable>of(
              () -> index.getAll(two, 3, new long[3]),
              () -> index.getAll(two, 2, new long[1]),
              () -> index.getAll(two, -1, new long[2]),
              () -> index.putAllIfAbsent(two, 2, new long[2], new long[1]),
              () -> stream.submit(two, 33, 1))) {
        assertThatThrownBy(call::run).isInstanceOf(IndexOutOfBoundsException.class);
      }
      stream.flush();
      assertThat(index.size()).isZero();
      assertThat(stream.submit(two, 32, 1)).isZero();
    }
  }

  @EveryBudget
  default void iterationFollowsTheOrderInWhichValuesWereSet(
      IndexOptions options, @TempDir Path directory) {
    Set<Long> expected = new LinkedHashSet<>(LongStream.range(0, 20_000).boxed().toList());
    try (FingerprintIndex index = open(directory, options)) {
      fill(index, 0, 20_000);
      for (long id = 19_999; id >= 0; id -= 17) {
        expected.remove(id);
        if (id % 2 == 0) {
          index.remove(key(id));
        } else {
          index.put(key(id), id + 1);
          expected.add(id);
        }
      }
      assertThat(order(index)).isEqualTo(List.copyOf(expected));
      index.compact();
      assertThat(order(index)).isEqualTo(List.copyOf(expected));
    }
    try (FingerprintIndex index = open(directory, options)) {
      assertThat(order(index)).isEqualTo(List.copyOf(expected));
    }
  }

  @Test
  default void aVisitorMayChangeTheIndexAndMayThrow(@TempDir Path directory) {
    try (FingerprintIndex index = open(directory)) {
      fill(index, 0, 20_000);
      AtomicLong next = new AtomicLong();
      index.forEach(
          (key, value) -> {
            expect(value, next.getAndIncrement(), id(key));
            index.put(key, value + 1);
          });
      assertThat(next).hasValue(20_000);
      assertThatThrownBy(
              () ->
                  index.forEach(
                      (_, _) -> {
                        throw new ArithmeticException();
                      }))
          .isInstanceOf(ArithmeticException.class);
      index.compact();
      assertThat(getAll(index, range(0, 20_000))).isEqualTo(range(1, 20_001));
    }
  }

  @EverySetup
  default void itAgreesWithAHashMapThroughReopening(IndexOptions options, @TempDir Path directory) {
    SplittableRandom random = new SplittableRandom(Seeds.next("model"));
    Model model = new Model();
    Workload workload = new Workload(random, model, open(directory, options));
    try {
      for (int round = 0; round < 4; round++) {
        workload.grow(random.nextInt(2000));
        workload.mix(1000);
        if (round == 2) {
          workload.compact();
        }
        workload.close();
        workload.resume(open(directory, options));
      }
      model.assertMatches(workload.index());
      assertThat(workload.index().check()).isEmpty();
    } finally {
      workload.close();
    }
  }
}
