package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.batch;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.key;
import static dev.whorl.index.contract.Fingerprints.order;
import static dev.whorl.index.contract.Fingerprints.range;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintCursor;
import dev.whorl.index.FingerprintIndex;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The read-only cursor. */
public interface CursorContract extends Subject {
  @Test
  default void aCursorSeesEveryChangeAndMakesNone(
      @TempDir(factory = InMemory.class) Path directory) {
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      FingerprintCursor cursor = index.cursor();
      fill(index, 0, 5000);
      byte[] keys = batch(range(0, 6000), 32);
      for (int id = 0; id < 6000; id++) {
        long expected = id < 5000 ? id : ABSENT;
        if (id < 5000 && id % 10 == 3) {
          index.remove(key(id));
          expected = ABSENT;
        } else if (id < 5000 && id % 10 == 6) {
          index.put(key(id), 1);
          expected = 1;
        } else if (id == 2500) {
          index.compact();
        }
        expect(cursor.get(keys, id * 32), expected, id);
      }
      assertThat(order(index)).hasSize(4500).allMatch(id -> id < 5000);
      assertThatThrownBy(() -> cursor.get(keys, keys.length - 31))
          .isInstanceOf(IndexOutOfBoundsException.class);
    }
  }

  @Test
  default void aCursorInTheOrderOfTheLogSeldomAsksTheDevice(
      @TempDir(factory = InMemory.class) Path directory) {
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      fill(index, 0, 30_000);
    }
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      FingerprintCursor cursor = index.cursor();
      for (long id = 0; id < 30_000; id++) {
        expect(cursor.get(key(id), 0), id, id);
      }
      // The keys fill 295 blocks.
      assertThat(index.statistics().deviceLookups()).isLessThan(400);
      assertThat(index.statistics().deviceReads()).isLessThan(400);
    }
  }
}
