package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.expectPayload;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.getAll;
import static dev.whorl.index.contract.Fingerprints.key;
import static dev.whorl.index.contract.Fingerprints.payload;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.WriteBatch;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Batches of changes. What a crash or a full disk does to them is in {@link CrashContract}. */
public interface BatchContract extends Subject {
  /**
   * Few keys, values and payloads, so that calls repeat and undo each other. The order of the
   * entries that a batch leaves is checked by every {@link Model}.
   */
  @Test
  default void aBatchLeavesWhatItsCallsWouldOneByOne(
      @TempDir(factory = InMemory.class) Path scratch) {
    SplittableRandom random = new SplittableRandom(Seeds.next("batch order"));
    IndexOptions options = Setups.SMALL.withPayloadBytes(2);
    try (FingerprintIndex batched = open(scratch.resolve("batched"), options);
        FingerprintIndex single = open(scratch.resolve("single"), options)) {
      WriteBatch batch = batched.batch();
      for (int round = 0; round < 1500; round++) {
        List<String> before = entries(batched);
        for (int calls = random.nextInt(9); calls > 0; calls--) {
          byte[] key = key(random.nextInt(4));
          long value = random.nextInt(2);
          byte[] payload = payload(random.nextInt(2), 2);
          switch (random.nextInt(3)) {
            case 0 -> {
              batch.remove(key);
              single.remove(key);
            }
            case 1 -> {
              batch.put(key, value);
              single.put(key, value);
            }
            default -> {
              batch.put(key, value, payload);
              single.put(key, value, payload);
            }
          }
          Arrays.fill(key, (byte) 7);
          Arrays.fill(payload, (byte) 7);
        }
        assertThat(entries(batched)).as("before it is applied").isEqualTo(before);
        batch.apply();
        assertThat(entries(batched)).isEqualTo(entries(single));
        assertThat(batched.size()).isEqualTo(single.size());
      }
      assertThat(batched.check()).isEmpty();
    }
  }

  private static List<String> entries(FingerprintIndex index) {
    List<String> entries = new ArrayList<>();
    index.forEachWithPayload(
        (key, value, payload) ->
            entries.add(Fingerprints.id(key) + "=" + value + Arrays.toString(payload)));
    return entries.stream().sorted().toList();
  }

  @Test
  default void anAppliedBatchIsEmptyAndWrongCallsLeaveNoTraceInOne(@TempDir Path directory) {
    WriteBatch batch;
    FingerprintIndex closed;
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      batch = index.batch();
      batch.apply();
      assertThat(index.size()).isZero();
      batch.put(key(1), 1);
      batch.put(key(2), 2);
      for (Runnable call :
          List.<Runnable>of(
              () -> batch.put(key(1), ABSENT),
              () -> batch.put(key(1, 31), 5),
              () -> batch.put(key(1), 5, new byte[1]),
              () -> batch.remove(key(1, 33)))) {
        assertThatThrownBy(call::run).isInstanceOf(IllegalArgumentException.class);
      }
      batch.apply();
      assertThat(index.statistics().lookups()).isEqualTo(2);
      index.remove(key(2));
      batch.apply();
      assertThat(getAll(index, 1, 2)).containsExactly(1, ABSENT);
      closed = index;
    }
    for (Runnable call : List.<Runnable>of(batch::apply, closed::batch)) {
      assertThatThrownBy(call::run)
          .isInstanceOf(IllegalStateException.class)
          .hasMessageContaining("closed");
    }
  }

  @Test
  default void theLargestBatchFitsTheLeastMemory(
      @TempDir(factory = InMemory.class) Path directory) {
    int most = 65_536;
    try (FingerprintIndex index = open(directory, Setups.SMALL.withPayloadBytes(56))) {
      WriteBatch batch = index.batch();
      LongStream.range(0, most).forEach(id -> batch.put(key(id), 0, payload(id, 56)));
      for (Runnable call :
          List.<Runnable>of(() -> batch.put(key(most), 0), () -> batch.remove(key(most)))) {
        assertThatThrownBy(call::run)
            .isInstanceOf(IllegalStateException.class)
            .hasMessageContaining("at most 65536");
      }
      batch.put(key(0), 1);
      batch.apply();
      assertThat(index.size()).isEqualTo(most);
      expect(index.get(key(0)), 1, 0);
      LongStream.range(0, most).forEach(id -> batch.put(key(id), id));
      batch.apply();
    }
    try (FingerprintIndex index = open(directory)) {
      assertFilled(index, most);
      index.forEachWithPayload((_, id, payload) -> expectPayload(payload, id, id));
      assertThat(index.check()).isEmpty();
    }
  }

  /**
   * The writers never pause, and outrun the background. They set only payloads, and the batches
   * only values, so a batch that acted on a stale lookup would bring an old payload back.
   */
  @ParameterizedTest
  @ValueSource(ints = {30, 12_000})
  default void largeBatchesGetThroughBesideHotWritersAndCompactions(
      int hotKeys, @TempDir(factory = InMemory.class) Path directory) throws Exception {
    SplittableRandom random = new SplittableRandom(Seeds.next("hot batches"));
    int keys = 12_000;
    int rounds = 4;
    long[] stamps = new long[keys];
    AtomicLong changes = new AtomicLong();
    try (FingerprintIndex index = open(directory, Setups.SMALL.withPayloadBytes(8))) {
      fill(index, 0, keys);
      Runnable applying =
          () -> {
            WriteBatch batch = index.batch();
            for (int round = 1; round <= rounds; round++) {
              for (long id = 0; id < keys; id++) {
                batch.put(key(id), id + (long) round * keys);
              }
              batch.apply();
            }
          };
      Runnable compacting =
          () -> {
            index.compact();
            index.compact();
          };
      List<Runnable> writers =
          Stream.of(0, 1, 2)
              .<Runnable>map(
                  writer -> {
                    SplittableRandom own = random.split();
                    return () -> {
                      assertThat(changes.incrementAndGet())
                          .as("changes that have overtaken the batches")
                          .isLessThan(5_000_000);
                      restamp(index, 3 * own.nextInt(hotKeys / 3) + writer, stamps);
                    };
                  })
              .toList();
      Threads.race(List.of(applying, compacting), writers);
      byte[] found = new byte[8];
      for (int id = 0; id < keys; id++) {
        expect(index.get(key(id), found), id + (long) rounds * keys, id);
        expectPayload(found, stamps[id], id);
      }
      assertThat(index.size()).isEqualTo(keys);
      assertThat(index.check()).isEmpty();
    }
  }

  private static void restamp(FingerprintIndex index, int id, long[] stamps) {
    byte[] found = new byte[8];
    long value = index.get(key(id), found);
    expectPayload(found, stamps[id], id);
    if (index.replace(key(id), value, value, payload(stamps[id] + 1, 8))) {
      stamps[id]++;
    }
  }
}
