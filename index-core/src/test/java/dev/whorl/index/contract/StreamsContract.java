package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.getAll;
import static dev.whorl.index.contract.Fingerprints.key;
import static dev.whorl.index.contract.Fingerprints.range;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Lookup;
import dev.whorl.index.VerdictListener;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.io.TempDir;

/** Streams, under every lookup. */
public interface StreamsContract extends Subject {
  /** Above every value that {@link Fingerprints#fill} sets. */
  long BASE = 1L << 32;

  @EverySetup
  default void aStreamGivesTheVerdictsOfAHashMap(IndexOptions options, @TempDir Path directory) {
    SplittableRandom random = new SplittableRandom(Seeds.next("stream"));
    try (FingerprintIndex index = open(directory, options)) {
      fill(index, 0, 20_000);
    }
    Map<Long, Long> map = Traces.filled(20_000);
    try (FingerprintIndex index = open(directory, options)) {
      long[] ids = Traces.backup(random, 10_000, 20_000);
      try (Verdicts verdicts = new Verdicts(index, ids, BASE)) {
        while (verdicts.submit(random.nextInt(5000))) {
          verdicts.flush();
        }
        verdicts.flush();
        assertThat(verdicts.earlier()).isEqualTo(Traces.verdicts(map, ids, BASE));
        if (options.lookup() == Lookup.EAGER) {
          assertThat(verdicts.mostWaiting()).isZero();
        }
      }
      assertThat(index.size()).isEqualTo(map.size());
    }
  }

  @EverySetup
  default void theListenerChoosesValuesAndMayCallTheIndex(
      IndexOptions options, @TempDir Path directory) {
    try (FingerprintIndex index = open(directory, options)) {
      fill(index, 0, 500);
      List<Long> chosen = new ArrayList<>();
      List<Long> toldNew = new ArrayList<>();
      VerdictListener listener =
          new VerdictListener() {
            @Override
            public long valueFor(long ticket, long submitted) {
              chosen.add(ticket);
              return submitted + BASE;
            }

            @Override
            public void onVerdict(long ticket, long earlier) {
              long id = ticket % 1000;
              long value = id < 500 ? id : id + BASE;
              expect(index.putIfAbsent(key(id), 0), value, id);
              if (earlier == ABSENT) {
                toldNew.add(ticket);
              } else {
                expect(earlier, value, id);
              }
            }
          };
      try (FingerprintStream stream = index.stream(listener)) {
        for (long ticket = 0; ticket < 2000; ticket++) {
          stream.submit(key(ticket % 1000), 0, ticket);
        }
      }
      assertThat(toldNew)
          .isEqualTo(chosen)
          .hasSize(500)
          .allMatch(ticket -> ticket >= 500 && ticket < 1000);
    }
  }

  @EverySetup
  default void waitingFingerprintsOutliveRemovalsAndACompaction(
      IndexOptions options, @TempDir Path directory) {
    try (FingerprintIndex index = open(directory, options)) {
      fill(index, 0, 10_000);
    }
    long[] ids = LongStream.range(0, 400).map(i -> 5000 + i * 37 % 5000).toArray();
    try (FingerprintIndex index = open(directory, options);
        Verdicts verdicts = new Verdicts(index, ids, BASE)) {
      verdicts.submit(200);
      LongStream.range(0, 1000).forEach(id -> index.remove(key(id)));
      index.compact();
      verdicts.submit(200);
      verdicts.flush();
      assertThat(verdicts.earlier()).isEqualTo(ids);
      assertThat(Verdicts.of(index, range(900, 1000), BASE)).containsOnly(ABSENT);
    }
  }

  @EverySetup
  default void aDiscardedStreamGivesNoMoreVerdicts(IndexOptions options, @TempDir Path directory) {
    try (FingerprintIndex index = open(directory, options)) {
      fill(index, 0, 5000);
    }
    try (FingerprintIndex index = open(directory, options)) {
      List<Long> verdicts = new ArrayList<>();
      FingerprintStream stream = index.stream((_, earlier) -> verdicts.add(earlier));
      LongStream.range(0, 100).forEach(i -> stream.submit(key(i * 97), 0, 1));
      int waiting = stream.waiting();
      stream.discard();
      stream.close();
      assertThat(verdicts).hasSize(100 - waiting);
      assertThat(index.size()).isEqualTo(5000 + verdicts.stream().filter(v -> v < 0).count());
      assertThatThrownBy(stream::flush).isInstanceOf(IllegalStateException.class);
    }
  }

  @EverySetup
  default void aClosedStreamRefusesMore(IndexOptions options, @TempDir Path directory) {
    try (FingerprintIndex index = open(directory, options)) {
      FingerprintStream stream = index.stream((_, _) -> {});
      stream.submit(key(1), 0, 1);
      stream.close();
      stream.close();
      assertThatThrownBy(() -> stream.submit(key(2), 0, 2))
          .isInstanceOf(IllegalStateException.class);
      assertThat(getAll(index, 1, 2)).containsExactly(1, ABSENT);
    }
  }
}
