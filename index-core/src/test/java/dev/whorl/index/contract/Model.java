package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.expect;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.index.FingerprintIndex;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * What an index should hold: a {@link HashMap}, and the changes since the last sync, any prefix of
 * which a crash may leave. Each value is larger than all before it, so iteration must find the
 * values rising.
 */
final class Model {
  private record Change(long id, long before, long digestBefore) {}

  private final Map<Long, Long> map = new HashMap<>();
  private final List<Change> unsynced = new ArrayList<>();

  /** A sum over the entries, which tells the states apart without keeping each of them. */
  private long digest;

  private long nextValue;

  long get(long id) {
    return map.getOrDefault(id, ABSENT);
  }

  /** Gives a key a new value, and returns that. */
  long set(long id) {
    change(id, nextValue);
    return nextValue++;
  }

  void remove(long id) {
    change(id, ABSENT);
  }

  private void change(long id, long value) {
    unsynced.add(new Change(id, get(id), digest));
    digest += weight(id, value) - weight(id, get(id));
    store(id, value);
  }

  private void store(long id, long value) {
    if (value == ABSENT) {
      map.remove(id);
    } else {
      map.put(id, value);
    }
  }

  private static long weight(long id, long value) {
    return value == ABSENT ? 0 : Fingerprints.mix(Fingerprints.mix(id + 1) + value + 1);
  }

  void synced() {
    unsynced.clear();
  }

  /** Notes that the first so many unsynced changes are durable. */
  void synced(int changes) {
    unsynced.subList(0, changes).clear();
  }

  int unsyncedChanges() {
    return unsynced.size();
  }

  /** Takes back all but the first so many of the unsynced changes. */
  void rollBackTo(int changes) {
    while (unsynced.size() > changes) {
      Change change = unsynced.removeLast();
      store(change.id, change.before);
      digest = change.digestBefore;
    }
  }

  Model copy() {
    Model copy = new Model();
    copy.map.putAll(map);
    copy.unsynced.addAll(unsynced);
    copy.digest = digest;
    copy.nextValue = nextValue;
    return copy;
  }

  /** Checks that an index holds just this, by iteration and by lookup. */
  void assertMatches(FingerprintIndex index) {
    assertThat(digestOf(index)).as("the digest of the entries").isEqualTo(digest);
    assertThat(index.size()).isEqualTo(map.size());
    assertAnswers(index, map);
  }

  /**
   * Checks that an index holds what this did at or after the last sync, and returns how many
   * unsynced changes it kept.
   */
  int assertRecovered(FingerprintIndex index) {
    long found = digestOf(index);
    Map<Long, Long> lost = new HashMap<>();
    int kept = unsynced.size();
    for (long state = digest; state != found; ) {
      if (kept == 0) {
        throw new AssertionError(
            "the "
                + index.size()
                + " entries match no point since the last sync; the model has "
                + map.size()
                + ", after "
                + unsynced.size()
                + " unsynced changes");
      }
      Change change = unsynced.get(--kept);
      lost.put(change.id, change.before);
      state = change.digestBefore;
    }
    // A check looks up every live key. What it cannot see is a lost key that the table still
    // answers for.
    assertAnswers(index, lost);
    assertThat(index.check()).as("what had to be rebuilt").isEmpty();
    return kept;
  }

  private static long digestOf(FingerprintIndex index) {
    long[] sum = {0};
    long[] count = {0};
    long[] last = {ABSENT};
    index.forEach(
        (key, value) -> {
          if (value <= last[0]) {
            throw new AssertionError("iteration gave " + value + " after " + last[0]);
          }
          last[0] = value;
          sum[0] += weight(Fingerprints.id(key), value);
          count[0]++;
        });
    assertThat(index.size()).as("the size, against iteration").isEqualTo(count[0]);
    return sum[0];
  }

  private static void assertAnswers(FingerprintIndex index, Map<Long, Long> expected) {
    long[] ids = expected.keySet().stream().mapToLong(Long::longValue).toArray();
    long[] values = Fingerprints.getAll(index, ids);
    for (int i = 0; i < ids.length; i++) {
      expect(values[i], expected.get(ids[i]), ids[i]);
    }
  }
}
