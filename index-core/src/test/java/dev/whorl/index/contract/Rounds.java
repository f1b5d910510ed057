package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.id;
import static dev.whorl.index.contract.Fingerprints.key;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.WriteBatch;
import java.util.stream.LongStream;

/**
 * A history in which each round is one batch, so that its number tells the whole state. A round
 * adds keys, and overwrites, removes and brings back those of earlier rounds.
 */
final class Rounds {
  static final int NEW_KEYS = 500;

  /** The key whose value is the number of the last round. */
  static final long CLOCK = -1;

  /** The ages, in rounds, at which a key may change. */
  private static final int[] AGES = {0, 1, 3, 5, 7, 20};

  private Rounds() {}

  /** The value of a key after a round. */
  static long valueOf(long id, long round) {
    long age = round - id / NEW_KEYS;
    if (id == CLOCK || age < 0) {
      return id == CLOCK ? round : ABSENT;
    }
    return switch ((int) (id % 8)) {
      case 0 -> age < 3 ? 4 * id : 4 * id + 1;
      case 1 -> age < 5 ? 4 * id : ABSENT;
      case 2 -> age < 1 ? 4 * id : age < 7 ? 4 * id + 1 : age < 20 ? ABSENT : 4 * id + 2;
      default -> 4 * id;
    };
  }

  static void apply(FingerprintIndex index, long round) {
    WriteBatch batch = index.batch();
    for (int age : AGES) {
      long first = (round - age) * NEW_KEYS;
      for (long id = Math.max(0, first); id < first + NEW_KEYS; id++) {
        long value = valueOf(id, round);
        if (value == ABSENT) {
          batch.remove(key(id));
        } else if (value != valueOf(id, round - 1)) {
          batch.put(key(id), value);
        }
      }
      // In the middle, so that half a batch has a clock that is wrong for some of it.
      if (age == 1) {
        batch.put(key(CLOCK), round);
      }
    }
    batch.apply();
  }

  /** Checks that an iteration has the state after one round, and returns which. */
  static long assertOneState(FingerprintIndex index) {
    LongStream.Builder entries = LongStream.builder();
    long[] round = {ABSENT};
    index.forEach(
        (key, value) -> {
          entries.add(id(key)).add(value);
          round[0] = id(key) == CLOCK ? value : round[0];
        });
    long[] pairs = entries.build().toArray();
    for (int i = 0; i < pairs.length; i += 2) {
      expect(pairs[i + 1], valueOf(pairs[i], round[0]), pairs[i]);
    }
    long live =
        LongStream.range(CLOCK, (round[0] + 1) * NEW_KEYS)
            .filter(id -> valueOf(id, round[0]) != ABSENT)
            .count();
    expect(pairs.length / 2, live, CLOCK);
    return round[0];
  }
}
