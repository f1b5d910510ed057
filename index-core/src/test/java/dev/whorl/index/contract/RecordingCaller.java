package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.batch;
import static dev.whorl.index.contract.Fingerprints.getAll;
import static dev.whorl.index.contract.Fingerprints.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.index.FingerprintCursor;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.WriteBatch;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;

/** One thread's random calls, with their history. No value is written twice. */
final class RecordingCaller {
  private static final int HOT_KEYS = 48;

  final List<Operation> history = new ArrayList<>();
  private final FingerprintIndex index;
  private final FingerprintCursor cursor;
  private final AtomicLong clock;
  private final SplittableRandom random;

  RecordingCaller(FingerprintIndex index, AtomicLong clock, SplittableRandom random) {
    this.index = index;
    this.cursor = index.cursor();
    this.clock = clock;
    this.random = random;
  }

  /** Makes calls on the keys below a number. */
  void run(int calls, int keys) {
    for (int i = 0; i < calls; i++) {
      int draw = random.nextInt(200);
      if (draw == 0) {
        index.sync();
      } else if (draw < 3) {
        stream(pickRun(keys, 150));
      } else if (draw < 7) {
        insertAll(pickRun(keys, 60));
      } else if (draw < 11) {
        readAll(pickRun(keys, 60));
      } else if (draw < 14) {
        applyBatch(pickRun(keys, 20));
      } else {
        single(random.nextInt(random.nextInt(3) == 0 ? HOT_KEYS : keys));
      }
    }
  }

  private long[] pickRun(int keys, int most) {
    int first = random.nextInt(keys);
    return LongStream.range(first, first + 1L + random.nextInt(most))
        .map(id -> random.nextInt(40) == 0 ? random.nextInt(HOT_KEYS) : id % keys)
        .toArray();
  }

  private void single(long id) {
    long start = tick();
    switch (random.nextInt(9)) {
      case 0 -> read(id, index.get(key(id)), start);
      case 1 -> read(id, cursor.get(key(id), 0), start);
      case 2 -> inserted(id, index.putIfAbsent(key(id), start), start, start);
      case 3 -> note(id, index.remove(key(id)), ABSENT, start);
      case 4, 5 -> replace(id, start);
      default -> note(id, index.put(key(id), start), start, start);
    }
  }

  private void replace(long id, long start) {
    long expected = index.get(key(id));
    read(id, expected, start);
    long next = tick();
    long value = random.nextInt(4) == 0 ? ABSENT : next;
    if (index.replace(key(id), expected, value)) {
      note(id, expected, value, next);
    } else {
      note(id, Operation.anyBut(expected), Operation.SAME, next);
    }
  }

  /** For lookups, a batch is one blind write to each of its keys. */
  private void applyBatch(long[] ids) {
    WriteBatch batch = index.batch();
    Map<Long, Long> values = new HashMap<>();
    for (long id : ids) {
      if (random.nextInt(4) == 0) {
        batch.remove(key(id));
        values.put(id, ABSENT);
      } else {
        values.put(id, tick());
        batch.put(key(id), values.get(id));
      }
    }
    long start = tick();
    batch.apply();
    values.forEach((id, value) -> note(id, Operation.ANY, value, start));
  }

  void readAll(long[] ids) {
    long start = tick();
    long[] found = getAll(index, ids);
    for (int i = 0; i < ids.length; i++) {
      read(ids[i], found[i], start);
    }
  }

  private void insertAll(long[] ids) {
    long[] values = Arrays.stream(ids).map(_ -> tick()).toArray();
    long[] earlier = new long[ids.length];
    long start = tick();
    index.putAllIfAbsent(batch(ids, 32), ids.length, values, earlier);
    for (int i = 0; i < ids.length; i++) {
      inserted(ids[i], earlier[i], values[i], start);
    }
  }

  /** A fingerprint's operation lasts from its submission to its verdict. */
  private void stream(long[] ids) {
    long[] starts = new long[ids.length];
    int before = history.size();
    try (FingerprintStream stream =
        index.stream(
            (ticket, earlier) ->
                inserted(ids[(int) ticket], earlier, starts[(int) ticket], starts[(int) ticket]))) {
      for (int i = 0; i < ids.length; i++) {
        starts[i] = tick();
        stream.submit(key(ids[i]), 0, starts[i]);
      }
    }
    assertThat(history.size() - before).as("verdicts").isEqualTo(ids.length);
  }

  private void read(long id, long found, long start) {
    note(id, found, found, start);
  }

  private void inserted(long id, long earlier, long value, long start) {
    note(id, earlier, earlier == ABSENT ? value : earlier, start);
  }

  private void note(long id, long before, long after, long start) {
    history.add(new Operation(id, before, after, start, tick()));
  }

  private long tick() {
    return clock.incrementAndGet();
  }
}
