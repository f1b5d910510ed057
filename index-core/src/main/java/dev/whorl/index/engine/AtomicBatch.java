package dev.whorl.index.engine;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.WriteBatch;
import dev.whorl.index.log.Log;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.lookup.Counts;
import dev.whorl.index.lookup.Finder;
import dev.whorl.index.lookup.Probe;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A {@link WriteBatch}. Its keys are looked up together without a lock. Then, under the log's lock,
 * all results are checked, and all records are published at once.
 */
final class AtomicBatch implements WriteBatch {
  /** Bounds the time for which the log is locked, and the ring that must hold the records. */
  private static final int MAX_CHANGES = 1 << 16;

  /** What is to become of a key, and what the index has for it. */
  private static final class Change {
    final byte[] key;
    final long value;
    final byte @Nullable [] payload;
    final byte[] earlierPayload;

    /** Holds the hash, and the earlier value or what a miss has seen. */
    final Probe probe = new Probe();

    long victim;

    Change(byte[] key, long value, byte @Nullable [] payload, int payloadBytes) {
      this.key = key;
      this.value = value;
      this.payload = payload;
      this.earlierPayload = new byte[payloadBytes];
    }
  }

  private final Calls calls;
  private final Compactor compactor;
  private final Counts counts;
  private final Writer writer;
  private final Arguments arguments;
  private final Map<ByteBuffer, Change> changes = new LinkedHashMap<>();

  /** Ends the hold on compactions, if there is one. */
  private @Nullable Runnable release;

  AtomicBatch(Index index) {
    this.calls = index.calls;
    this.compactor = index.maintenance.compactor;
    this.counts = index.setting.counts();
    this.writer = index.writer;
    this.arguments = index.arguments;
  }

  @Override
  public void put(byte[] fingerprint, long value) {
    add(fingerprint, Arguments.value(value), null);
  }

  @Override
  public void put(byte[] fingerprint, long value, byte[] payload) {
    add(fingerprint, Arguments.value(value), arguments.payload(payload).clone());
  }

  /** A put that follows starts from zeros, as it would after a removal of its own. */
  @Override
  public void remove(byte[] fingerprint) {
    add(fingerprint, FingerprintIndex.ABSENT, new byte[arguments.payloadBytes()]);
  }

  private void add(byte[] fingerprint, long value, byte @Nullable [] payload) {
    byte[] key = arguments.key(fingerprint).clone();
    Change earlier = changes.remove(ByteBuffer.wrap(key));
    if (changes.size() == MAX_CHANGES) {
      throw new IllegalStateException("a batch changes at most " + MAX_CHANGES + " fingerprints");
    }
    changes.put(
        ByteBuffer.wrap(key),
        new Change(
            key,
            value,
            payload == null && earlier != null ? earlier.payload : payload,
            arguments.payloadBytes()));
  }

  @Override
  public void apply() {
    try {
      var _ =
          calls.change(
              (view, lookup, _, _, _) -> {
                applyIn(view, lookup.batch());
                return 0;
              },
              Batch.NO_KEYS,
              0,
              0);
      changes.clear();
    } finally {
      if (release != null) {
        release.run();
        release = null;
      }
    }
  }

  private void applyIn(View view, Batch batch) {
    try {
      List<Change> unknown = List.copyOf(changes.values());
      while (!unknown.isEmpty()) {
        for (int from = 0; from < unknown.size(); from += Batch.CAPACITY) {
          lookUp(
              view, batch, unknown.subList(from, Math.min(unknown.size(), from + Batch.CAPACITY)));
        }
        unknown = tryAppend(view);
      }
    } catch (StaleView e) {
      // All is to be looked up again, and the next compaction may be over sooner than that.
      release = release != null ? release : compactor.hold();
      throw e;
    }
  }

  private void lookUp(View view, Batch batch, List<Change> group) {
    Finder finder = view.finder();
    int keyBytes = arguments.keyBytes();
    batch.begin(new byte[group.size() * keyBytes], 1, false);
    for (int i = 0; i < group.size(); i++) {
      Change change = group.get(i);
      change.victim = Generation.NO_VICTIM;
      change.probe.hash = view.generation().log.keys().hash(change.key, 0);
      change.probe.seen = finder.records();
      if (!finder.hasFilter() || finder.mightContain(change.probe.hash)) {
        System.arraycopy(change.key, 0, batch.keys, i * keyBytes, keyBytes);
        batch.add(change.probe.hash, i * keyBytes, 0);
      }
    }
    finder.onDevice(batch);
    counts.add(Count.FILTER_REJECTIONS, group.size() - batch.size);
    counts.add(Count.DEVICE_LOOKUPS, batch.size);
    for (int k = 0; k < batch.size; k++) {
      Change change = group.get(batch.offsets[k] / keyBytes);
      change.victim = batch.positions[k];
      change.probe.value = batch.values[k];
      if (Writer.needsEarlierPayload(change.probe.value, change.value, change.payload)) {
        finder.readPayload(change.victim, change.earlierPayload);
      }
    }
  }

  /** Appends all changes; or none, and returns those that must be looked up again. */
  private List<Change> tryAppend(View view) {
    Generation generation = view.generation();
    List<Change> unknown = new ArrayList<>();
    writer.lock(generation, changes.size() * Log.CHANGE_RECORDS);
    try {
      for (Change change : changes.values()) {
        change.victim =
            view.finder()
                .recheck(
                    change.probe,
                    change.probe.hash,
                    change.key,
                    0,
                    change.victim,
                    generation.dead,
                    change.earlierPayload);
        if (change.victim == Finder.UNKNOWN) {
          unknown.add(change);
        }
      }
      if (unknown.isEmpty()) {
        append(generation);
      }
      return unknown;
    } finally {
      generation.log.unlock();
    }
  }

  private void append(Generation generation) {
    long end = generation.log.count();
    for (Change change : changes.values()) {
      boolean found = change.victim >= 0;
      if (Writer.differs(
          found ? change.probe.value : FingerprintIndex.ABSENT,
          change.earlierPayload,
          change.value,
          change.payload)) {
        byte[] payload = change.payload == null && found ? change.earlierPayload : change.payload;
        end =
            generation.stage(
                end, change.probe.hash, change.key, 0, change.value, payload, change.victim);
      }
    }
    generation.publish(end);
  }
}
