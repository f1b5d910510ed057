package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.expectPayload;
import static dev.whorl.index.contract.Fingerprints.getAll;
import static dev.whorl.index.contract.Fingerprints.key;
import static dev.whorl.index.contract.Fingerprints.payload;
import static dev.whorl.index.contract.Fingerprints.range;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintCursor;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The compare-and-set. */
public interface ReplaceContract extends Subject {
  @Test
  default void replaceActsOnlyOnTheExpectedValue(@TempDir Path directory) {
    long[] values = {ABSENT, 0, 1, Long.MAX_VALUE};
    try (FingerprintIndex index = open(directory, Setups.SMALL.withPayloadBytes(5))) {
      long id = 0;
      for (long present : values) {
        for (long expected : values) {
          for (long value : values) {
            assertReplace(index, id++, present, expected, value, false);
            assertReplace(index, id++, present, expected, value, true);
          }
        }
      }
      assertThat(index.size()).isEqualTo(id * 3 / 4);
      for (long[] wrong : new long[][] {{-2, 1}, {ABSENT, -2}}) {
        assertThatThrownBy(() -> index.replace(key(0), wrong[0], wrong[1]))
            .isInstanceOf(IllegalArgumentException.class)
            .hasMessageContaining("negative: -2");
      }
      assertThat(index.check()).isEmpty();
    }
  }

  private static void assertReplace(
      FingerprintIndex index, long id, long present, long expected, long value, boolean stamps) {
    if (present != ABSENT) {
      index.put(key(id), present, payload(1, 5));
    }
    boolean replaced =
        stamps
            ? index.replace(key(id), expected, value, payload(2, 5))
            : index.replace(key(id), expected, value);
    assertThat(replaced).as("%d, expecting %d", present, expected).isEqualTo(present == expected);
    byte[] found = new byte[5];
    long now = index.get(key(id), found);
    expect(now, replaced ? value : present, id);
    if (now != ABSENT) {
      expectPayload(found, replaced && stamps ? 2 : present == ABSENT ? 0 : 1, id);
    }
  }

  @EveryBudget
  default void threadsThatCountLoseNoIncrementAndSeeNoTornPayload(
      IndexOptions options, @TempDir(factory = InMemory.class) Path directory) throws Exception {
    int threads = 6;
    int keys = 3;
    int each = 1500;
    try (FingerprintIndex index = open(directory, options.withPayloadBytes(56))) {
      Runnable counting =
          () -> {
            for (int i = 0; i < each * keys; i++) {
              increment(index, i % keys);
            }
          };
      FingerprintCursor cursor = index.cursor();
      Runnable reading =
          () -> {
            byte[] found = new byte[56];
            expectCount(cursor.get(key(0), 0, found), found, 0);
            expectCount(cursor.peek(key(1), 0, found), found, 1);
            index.forEachWithPayload(
                (key, count, payload) -> expectCount(count, payload, Fingerprints.id(key)));
          };
      Threads.race(Collections.nCopies(threads, counting), List.of(reading, index::compact));
      assertThat(getAll(index, range(0, keys))).containsOnly(threads * each - 1);
      assertThat(index.check()).isEmpty();
    }
  }

  private static void increment(FingerprintIndex index, long id) {
    byte[] found = new byte[56];
    long count;
    do {
      count = index.get(key(id), found);
      expectCount(count, found, id);
    } while (!index.replace(key(id), count, count + 1, payload(count + 2, 56)));
  }

  private static void expectCount(long count, byte[] payload, long id) {
    if (count != ABSENT) {
      expectPayload(payload, count + 1, id);
    }
  }
}
