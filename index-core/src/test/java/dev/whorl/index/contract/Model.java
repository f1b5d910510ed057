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
 * which a crash may leave, unless it ends inside a batch. Each value is larger than all before it,
 * so iteration must find the values rising. A payload is made from a number, its <em>stamp</em>.
 */
final class Model {
  private record Entry(long value, long stamp) {}

  /** A crash cannot fall between a change that is {@code tied} and the one before it. */
  private record Change(long id, Entry before, long digestBefore, boolean tied) {}

  private static final Entry NONE = new Entry(ABSENT, 0);

  private final Map<Long, Entry> map = new HashMap<>();
  private final List<Change> unsynced = new ArrayList<>();

  /** A sum over the entries, which tells the states apart without keeping each of them. */
  private long digest;

  private long nextValue;

  long get(long id) {
    return entry(id).value;
  }

  long stamp(long id) {
    return entry(id).stamp;
  }

  private Entry entry(long id) {
    return map.getOrDefault(id, NONE);
  }

  /** Gives a key a new value, and returns that. It keeps its payload. */
  long set(long id) {
    change(id, new Entry(nextValue, entry(id).stamp));
    return nextValue++;
  }

  /** The same, with a new payload. */
  long setWithPayload(long id) {
    change(id, new Entry(nextValue, nextValue + 1));
    return nextValue++;
  }

  /** Ties the unsynced changes from this number on into a batch. */
  void tieFrom(int first) {
    for (int i = first + 1; i < unsynced.size(); i++) {
      Change change = unsynced.get(i);
      unsynced.set(i, new Change(change.id, change.before, change.digestBefore, true));
    }
  }

  void remove(long id) {
    change(id, NONE);
  }

  private void change(long id, Entry entry) {
    unsynced.add(new Change(id, entry(id), digest, false));
    digest += weight(id, entry.value) - weight(id, get(id));
    store(id, entry);
  }

  private void store(long id, Entry entry) {
    if (entry.value == ABSENT) {
      map.remove(id);
    } else {
      map.put(id, entry);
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
    assertPayloads(index, Map.of());
  }

  /**
   * Checks that an index holds what this did at or after the last sync, and returns how many
   * unsynced changes it kept. It must report these rebuilds, and no others.
   */
  int assertRecovered(FingerprintIndex index, String... rebuilt) {
    long found = digestOf(index);
    Map<Long, Entry> lost = new HashMap<>();
    int kept = unsynced.size();
    for (long state = digest; state != found || isInsideABatch(kept); ) {
      if (kept == 0) {
        throw new AssertionError(
            "the "
                + index.size()
                + " entries match no point between calls since the last sync; the model has "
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
    assertPayloads(index, lost);
    assertThat(index.check()).as("what had to be rebuilt").containsExactly(rebuilt);
    return kept;
  }

  private boolean isInsideABatch(int kept) {
    return kept < unsynced.size() && unsynced.get(kept).tied;
  }

  private void assertPayloads(FingerprintIndex index, Map<Long, Entry> lost) {
    if (index.payloadBytes() > 0) {
      index.forEachWithPayload(
          (key, _, payload) -> {
            long id = Fingerprints.id(key);
            Fingerprints.expectPayload(payload, lost.getOrDefault(id, entry(id)).stamp, id);
          });
    }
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

  private static void assertAnswers(FingerprintIndex index, Map<Long, Entry> expected) {
    long[] ids = expected.keySet().stream().mapToLong(Long::longValue).toArray();
    long[] values = Fingerprints.getAll(index, ids);
    for (int i = 0; i < ids.length; i++) {
      expect(values[i], expected.get(ids[i]).value, ids[i]);
    }
  }
}
