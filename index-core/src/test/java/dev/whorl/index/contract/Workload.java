package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static dev.whorl.index.contract.Fingerprints.expect;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.DiskFullException;
import dev.whorl.index.FingerprintCursor;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.VerdictListener;
import dev.whorl.index.WriteBatch;
import dev.whorl.index.engine.Engine;
import java.util.Arrays;
import java.util.BitSet;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;

/**
 * Makes seeded calls on an index and its {@link Model}, and checks every answer. The model changes
 * first, so that a crash inside a call may find the change made or not.
 */
final class Workload {
  private final SplittableRandom random;
  private final Model model;
  private FingerprintIndex index;

  /** Keys from this number on have never been used. */
  private long fresh = 1;

  private Runnable afterChange = () -> {};

  Workload(SplittableRandom random, Model model, FingerprintIndex index) {
    this.random = random;
    this.model = model;
    this.index = index;
  }

  FingerprintIndex index() {
    return index;
  }

  /**
   * Has the background's steps run between the changes, at moments and in numbers that the seed
   * picks.
   */
  void stepByHand() {
    afterChange =
        () -> {
          if (random.nextInt(40) == 0) {
            boolean idle = random.nextInt(4) == 0;
            for (int steps = random.nextInt(3); steps > 0; steps--) {
              Engine.step(index, idle);
            }
          }
        };
  }

  /** Overwrites the oldest keys in turn, which leaves two dead records for each. */
  void overwrite(int keys) {
    for (int i = 0; i < keys; i++) {
      long id = i % fresh;
      change(id, () -> index.put(key(id), model.set(id)));
    }
  }

  /** Goes on with the index as it was opened again. */
  void resume(FingerprintIndex reopened) {
    index = reopened;
  }

  /** A workload that goes on from here with another index. */
  Workload fork(SplittableRandom otherRandom, Model otherModel, FingerprintIndex other) {
    Workload fork = new Workload(otherRandom, otherModel, other);
    fork.fresh = fresh;
    return fork;
  }

  /** Adds new keys. */
  void grow(int keys) {
    for (int i = 0; i < keys; i++) {
      putIfAbsent(fresh++);
    }
  }

  /** Makes calls of every kind. */
  void mix(int calls) {
    for (int i = 0; i < calls; i++) {
      switch (random.nextInt(200)) {
        case 0 -> putAllIfAbsent(someKeys());
        case 1 -> getAll(someKeys());
        case 2 -> stream(someKeys());
        case 3 -> cursor(someKeys());
        case 4 -> batch(someKeys());
        case 5, 6, 7, 8 -> batch(new long[] {anyKey(), anyKey(), anyKey()});
        default -> singleCalls(1);
      }
    }
  }

  /** Applies a batch of so many calls, on keys that may repeat. */
  void batch(int calls) {
    batch(LongStream.generate(this::anyKey).limit(calls).toArray());
  }

  private void batch(long[] ids) {
    int before = model.unsyncedChanges();
    WriteBatch batch = index.batch();
    for (long id : ids) {
      switch (random.nextInt(4)) {
        case 0 -> {
          model.remove(id);
          batch.remove(key(id));
        }
        case 1 -> batch.put(key(id), model.set(id));
        default -> batch.put(key(id), model.setWithPayload(id), payload(id));
      }
    }
    model.tieFrom(before);
    try {
      batch.apply();
    } catch (DiskFullException e) {
      model.rollBackTo(before);
      throw e;
    }
    afterChange.run();
  }

  /** Makes calls on single keys, the most of which remove or overwrite. */
  void singleCalls(int calls) {
    for (int i = 0; i < calls; i++) {
      long id = anyKey();
      switch (random.nextInt(8)) {
        case 0 -> get(id);
        case 3, 4 -> replace(id);
        case 5 -> change(id, () -> index.put(key(id), model.setWithPayload(id), payload(id)));
        case 1 -> putIfAbsent(id);
        case 2 ->
            change(
                id,
                () -> {
                  model.remove(id);
                  return index.remove(key(id));
                });
        default -> change(id, () -> index.put(key(id), model.set(id)));
      }
    }
  }

  /** Changes that a test makes from inside the sync are not covered by it. */
  void sync() {
    int covered = model.unsyncedChanges();
    index.sync();
    model.synced(covered);
  }

  /**
   * Makes a few changes with no step between them, as other threads do while a commit is under way.
   */
  void overtake() {
    Runnable stepper = afterChange;
    afterChange = () -> {};
    singleCalls(random.nextInt(8));
    afterChange = stepper;
  }

  void compact() {
    index.compact();
    model.synced();
  }

  void close() {
    index.close();
    model.synced();
  }

  private void get(long id) {
    expect(index.get(key(id)), model.get(id), id);
    byte[] payload = new byte[index.payloadBytes()];
    expectEntry(index.get(key(id), payload), payload, id);
  }

  private void cursor(long[] ids) {
    FingerprintCursor cursor = index.cursor();
    for (long id : ids) {
      byte[] payload = new byte[index.payloadBytes()];
      long peeked = cursor.peek(key(id), 0, payload);
      if (peeked != ABSENT) {
        expectEntry(peeked, payload, id);
      }
      expectEntry(cursor.get(key(id), 0, payload), payload, id);
    }
  }

  private void expectEntry(long value, byte[] payload, long id) {
    expect(value, model.get(id), id);
    Fingerprints.expectPayload(payload, model.stamp(id), id);
  }

  private void putIfAbsent(long id) {
    boolean isNew = model.get(id) == ABSENT;
    if (random.nextInt(4) == 0) {
      change(id, () -> index.putIfAbsent(key(id), isNew ? model.set(id) : 0));
    } else if (isNew) {
      change(id, () -> index.putIfAbsent(key(id), model.setWithPayload(id), payload(id)));
    } else {
      change(
          id, () -> index.putIfAbsent(key(id), 0, Fingerprints.payload(-1, index.payloadBytes())));
    }
  }

  private void replace(long id) {
    long earlier = model.get(id);
    int kind = random.nextInt(4);
    change(
        id,
        () -> {
          boolean replaced =
              switch (kind) {
                case 0 -> index.replace(key(id), earlier + 1, 0);
                case 1 -> index.replace(key(id), earlier, model.set(id));
                case 2 -> index.replace(key(id), earlier, model.setWithPayload(id), payload(id));
                default -> {
                  model.remove(id);
                  yield index.replace(key(id), earlier, ABSENT);
                }
              };
          assertThat(replaced).as("key %d was replaced", id).isEqualTo(kind != 0);
          return earlier;
        });
  }

  private void change(long id, LongSupplier call) {
    long earlier = model.get(id);
    int before = model.unsyncedChanges();
    try {
      expect(call.getAsLong(), earlier, id);
    } catch (DiskFullException e) {
      model.rollBackTo(before);
      throw e;
    }
    afterChange.run();
  }

  private void putAllIfAbsent(long[] ids) {
    long[] values = new long[ids.length];
    long[] expected = new long[ids.length];
    for (int i = 0; i < ids.length; i++) {
      expected[i] = model.get(ids[i]);
      values[i] = expected[i] == ABSENT ? model.set(ids[i]) : 0;
    }
    long[] earlier = new long[ids.length];
    index.putAllIfAbsent(
        Fingerprints.batch(ids, index.fingerprintBytes()), ids.length, values, earlier);
    assertThat(earlier).isEqualTo(expected);
  }

  private void getAll(long[] ids) {
    assertThat(Fingerprints.getAll(index, ids))
        .isEqualTo(Arrays.stream(ids).map(model::get).toArray());
  }

  /**
   * A lazy stream adds its keys in an order of its own, which the model learns as the values are
   * chosen.
   */
  private void stream(long[] ids) {
    BitSet chosen = new BitSet();
    BitSet answered = new BitSet();
    VerdictListener listener =
        new VerdictListener() {
          @Override
          public long valueFor(long ticket, long submitted) {
            long id = ids[(int) ticket];
            expect(ABSENT, model.get(id), id);
            chosen.set((int) ticket);
            return index.payloadBytes() > 0 && id % 4 > 0
                ? model.setWithPayload(id)
                : model.set(id);
          }

          @Override
          public void payloadFor(long ticket, byte[] payload) {
            long id = ids[(int) ticket];
            if (model.stamp(id) != 0) {
              System.arraycopy(payload(id), 0, payload, 0, payload.length);
            }
          }

          @Override
          public void onVerdict(long ticket, long earlier) {
            long id = ids[(int) ticket];
            assertThat(model.get(id)).isNotEqualTo(ABSENT);
            expect(earlier, chosen.get((int) ticket) ? ABSENT : model.get(id), id);
            answered.flip((int) ticket);
          }
        };
    try (FingerprintStream stream = index.stream(listener)) {
      for (long id : ids) {
        stream.submit(key(id), 0, 0);
      }
    }
    assertThat(answered.cardinality()).as("tickets with a verdict").isEqualTo(ids.length);
  }

  /** Short runs of old keys, with new ones between them. */
  private long[] someKeys() {
    long[] ids = new long[random.nextInt(120)];
    for (int i = 0; i < ids.length; i++) {
      ids[i] = i > 0 && ids[i - 1] + 1 < fresh && random.nextInt(8) > 0 ? ids[i - 1] + 1 : anyKey();
    }
    return ids;
  }

  /** Recent keys come more often, so that one key changes several times between syncs. */
  private long anyKey() {
    return switch (random.nextInt(8)) {
      case 0 -> fresh++;
      case 1, 2 -> random.nextLong(Math.max(0, fresh - 50), fresh);
      default -> random.nextLong(fresh);
    };
  }

  private byte[] payload(long id) {
    return Fingerprints.payload(model.stamp(id), index.payloadBytes());
  }

  private byte[] key(long id) {
    return Fingerprints.key(id, index.fingerprintBytes());
  }
}
