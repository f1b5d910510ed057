package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.expectPayload;
import static dev.whorl.index.contract.Fingerprints.key;
import static dev.whorl.index.contract.Fingerprints.payload;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintCursor;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Layout;
import dev.whorl.index.Lookup;
import dev.whorl.index.Store;
import dev.whorl.index.VerdictListener;
import dev.whorl.index.engine.Driver;
import dev.whorl.index.engine.Engine;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The payloads that lie beside values. */
public interface PayloadContract extends Subject {
  private FingerprintIndex openWithPayloads(Path directory, Driver driver) {
    return open(
        Disk.local(),
        directory,
        IndexOptions.defaults().withPayloadBytes(Long.BYTES).withLookup(Lookup.EAGER),
        driver);
  }

  @ParameterizedTest
  @CsvSource({
    "17, 1, true, FAST",
    "32, 8, false, FAST",
    "63, 56, true, AUTO",
    "20, 56, false, COMPACT"
  })
  default void payloadsAgreeWithAModelThroughCompactionMigrationAndReopening(
      int keyBytes,
      int payloadBytes,
      boolean leastMemory,
      Layout layout,
      @TempDir(factory = InMemory.class) Path directory) {
    SplittableRandom random = new SplittableRandom(Seeds.next("payloads"));
    IndexOptions plain =
        (leastMemory ? Setups.SMALL : IndexOptions.defaults())
            .withLookup(random.nextBoolean() ? Lookup.LAZY : Lookup.EAGER);
    IndexOptions shaped =
        plain.withFingerprintBytes(keyBytes).withPayloadBytes(payloadBytes).withLayout(layout);
    Model model = new Model();
    Workload workload = new Workload(random, model, open(directory, shaped));
    try {
      boolean fast = store() == Store.PM && layout == Layout.FAST;
      assertThat(workload.index().statistics().layout())
          .isEqualTo(fast ? Layout.FAST : Layout.COMPACT);
      for (int round = 0; round < 3; round++) {
        workload.grow(2000);
        workload.overwrite(500);
        Engine.settle(workload.index());
        workload.mix(1500);
        if (round == 1) {
          workload.compact();
          workload.mix(500);
        }
        workload.close();
        workload.resume(
            round == 2
                ? FingerprintIndex.migrate(
                    directory,
                    plain.withStore(store()).withLayout(fast ? Layout.COMPACT : Layout.FAST))
                : open(directory, plain));
        assertThat(workload.index().payloadBytes()).isEqualTo(payloadBytes);
        model.assertMatches(workload.index());
      }
      workload.mix(1500);
      model.assertMatches(workload.index());
      assertThat(workload.index().check()).isEmpty();
    } finally {
      workload.close();
    }
  }

  @Test
  default void aPayloadChangesAloneAndGoesWithItsEntry(@TempDir Path directory) {
    try (FingerprintIndex index = openWithPayloads(directory, Driver.CALLER)) {
      byte[] found = payload(9, 8);
      expect(index.get(key(1), found), FingerprintIndex.ABSENT, 1);
      expect(index.cursor().get(key(1), 0, found), FingerprintIndex.ABSENT, 1);
      expectPayload(found, 9, 1);

      index.put(key(1), 5, payload(1, 8));
      expect(index.put(key(1), 5, payload(1, 8)), 5, 1);
      expect(index.put(key(1), 5), 5, 1);
      assertThat(index.statistics().deadRecords()).as("after changing nothing").isZero();
      expect(index.put(key(1), 5, payload(2, 8)), 5, 1);
      expect(index.get(key(1), found), 5, 1);
      expectPayload(found, 2, 1);

      index.remove(key(1));
      index.put(key(1), 5);
      expect(index.get(key(1), found), 5, 1);
      expectPayload(found, 0, 1);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 8})
  default void aPayloadOfAnotherLengthIsRefused(int bytes, @TempDir Path directory) {
    try (FingerprintIndex index =
        open(directory, bytes == 0 ? Setups.SMALL : Setups.SMALL.withPayloadBytes(bytes))) {
      index.put(key(1), 1);
      for (byte[] wrong : List.of(new byte[7], new byte[9], new byte[8 - bytes])) {
        for (Runnable call :
            List.<Runnable>of(
                () -> index.get(key(1), wrong),
                () -> index.put(key(1), 2, wrong),
                () -> index.putIfAbsent(key(2), 2, wrong),
                () -> index.replace(key(1), 1, 2, wrong),
                () -> index.batch().put(key(1), 2, wrong),
                () -> index.cursor().get(key(1), 0, wrong),
                () -> index.cursor().peek(key(1), 0, wrong))) {
          assertThatThrownBy(call::run)
              .isInstanceOf(IllegalArgumentException.class)
              .hasMessageContaining(bytes + " bytes, not " + wrong.length);
        }
      }
    }
    IndexOptions other = Setups.SMALL.withPayloadBytes(9);
    for (Runnable opening :
        List.<Runnable>of(
            () -> open(directory, other), () -> FingerprintIndex.migrate(directory, other))) {
      assertThatThrownBy(opening::run)
          .isInstanceOf(IllegalArgumentException.class)
          .hasMessageContaining("payloads of " + bytes + " bytes, not 9");
    }
    for (int length : new int[] {-1, 0, 57}) {
      assertThatThrownBy(() -> other.withPayloadBytes(length))
          .hasMessageContaining("1 to 56 bytes, not " + length);
    }
    try (FingerprintIndex index = open(directory)) {
      assertThat(Fingerprints.getAll(index, 1, 2)).containsExactly(1, FingerprintIndex.ABSENT);
    }
  }

  @Test
  default void payloadsComeInAheadOfAStreamAndPeekingReadsNothing(@TempDir Path directory) {
    int count = 20_000;
    VerdictListener sevenfold =
        new VerdictListener() {
          @Override
          public void onVerdict(long ticket, long earlier) {}

          @Override
          public void payloadFor(long ticket, byte[] payload) {
            ByteBuffer.wrap(payload).putLong(7 * ticket);
          }
        };
    try (FingerprintIndex index = openWithPayloads(directory, Driver.CALLER);
        FingerprintStream stream = index.stream(sevenfold)) {
      for (long id = 0; id < count; id++) {
        stream.submit(key(id), 0, id);
      }
    }
    try (FingerprintIndex index = openWithPayloads(directory, Driver.CALLER);
        FingerprintStream stream = index.stream((_, _) -> {})) {
      FingerprintCursor cursor = index.cursor();
      byte[] payload = new byte[Long.BYTES];
      for (long id = 0; id < count - 1000; id++) {
        stream.submit(key(id), 0, 0);
        if (id % 500 == 499) {
          long reads = index.statistics().deviceReads();
          expect(cursor.peek(key(id + 1000), 0, payload), id + 1000, id + 1000);
          expect(ByteBuffer.wrap(payload).getLong(), 7 * (id + 1000), id + 1000);
          expect(cursor.peek(key(count + id), 0, payload), FingerprintIndex.ABSENT, count + id);
          assertThat(index.statistics().deviceReads()).isEqualTo(reads);
        }
      }
    }
  }

  @Test
  default void freeingMemoryUnderUnlockedReadersDoesNotInterruptThem(
      @TempDir(factory = InMemory.class) Path directory) throws Exception {
    try (FingerprintIndex index = openWithPayloads(directory, Driver.THREAD)) {
      byte[] key = key(1);
      byte[] payload = new byte[Long.BYTES];
      FingerprintCursor cursor = index.cursor();
      AtomicBoolean done = new AtomicBoolean();
      Function<Runnable, Runnable> repeating =
          read ->
              () -> {
                while (!done.get()) {
                  read.run();
                  if (Thread.interrupted()) {
                    throw new AssertionError("interrupted by no one");
                  }
                }
              };
      Runnable compacting =
          () -> {
            try {
              for (int i = 0; i < 300; i++) {
                index.put(key, i);
                index.compact();
              }
            } finally {
              done.set(true);
            }
          };
      Threads.race(
          List.of(
              compacting,
              repeating.apply(() -> index.get(key)),
              repeating.apply(() -> cursor.peek(key, 0, payload))));
    }
  }
}
