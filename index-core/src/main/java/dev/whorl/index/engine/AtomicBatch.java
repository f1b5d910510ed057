package dev.whorl.index.engine;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.WriteBatch;
import dev.whorl.index.log.Log;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.lookup.Counts;
import dev.whorl.index.lookup.EagerLookup;
import dev.whorl.index.lookup.Finder;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A {@link WriteBatch}. Its keys are looked up without a lock, a group at a time, and then all
 * records are published at once under the log's lock.
 *
 * <p>Writers who change one of the keys meanwhile tell the batch the new entry. So no lookup is
 * repeated, however busy the keys are, and no view is held for longer than one group.
 */
final class AtomicBatch implements WriteBatch {
  /** Bounds the time for which the log is locked, and the ring that must hold the records. */
  private static final int MAX_CHANGES = 1 << 16;

  /** What the index has for a key. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Entry(long position, long value, byte[] payload) {
    static final Entry NONE =
        new Entry(Generation.NO_VICTIM, FingerprintIndex.ABSENT, Batch.NO_KEYS);
  }

  /** What is to become of a key. */
  private static final class Change {
    final byte[] key;
    final long value;
    final byte @Nullable [] payload;
    long hash;
    Entry lookedUp = Entry.NONE;

    /** What another writer has left since the attempt began. Guarded by the log's lock. */
    @Nullable Entry overtaken;

    Change(byte[] key, long value, byte @Nullable [] payload) {
      this.key = key;
      this.value = value;
      this.payload = payload;
    }
  }

  private final Calls calls;
  private final Compactor compactor;
  private final Counts counts;
  private final Writer writer;
  private final Arguments arguments;
  private final Map<ByteBuffer, Change> changes = new LinkedHashMap<>();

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
        new Change(key, value, payload == null && earlier != null ? earlier.payload : payload));
  }

  @Override
  public void apply() {
    Runnable release = null;
    try {
      while (!new Attempt().run()) {
        // All is to be looked up again, and the next compaction may be over sooner than that.
        release = release != null ? release : compactor.hold();
      }
      changes.clear();
    } finally {
      if (release != null) {
        release.run();
      }
    }
  }

  /** Applies the batch within one generation, since positions mean nothing in the next. */
  private final class Attempt implements Calls.Call, Generation.Watcher {
    private static final long MORE = 0;
    private static final long APPLIED = 1;
    private static final long SUPERSEDED = 2;

    private final List<Change> all = List.copyOf(changes.values());

    /** A bit for each hash, which spares most writers the map. */
    private final BitSet hashes = new BitSet();

    private final int hashMask = 32 * Integer.highestOneBit(all.size() | 1) - 1;
    private @Nullable Generation watched;
    private int lookedUp;

    /** Returns false if the generation was replaced first. */
    boolean run() {
      try {
        long outcome = calls.change(this, Batch.NO_KEYS, 0, 0);
        while (outcome == MORE) {
          outcome = calls.read(this, Batch.NO_KEYS, 0, 0);
        }
        return outcome == APPLIED;
      } finally {
        if (watched != null) {
          watched.log.lock();
          watched.unwatch(this);
          watched.log.unlock();
        }
      }
    }

    @Override
    public long run(View view, EagerLookup lookup, byte[] noKey, int noOffset, long noValue) {
      Generation generation = view.generation();
      if (watched == null) {
        for (Change change : all) {
          change.hash = generation.log.keys().hash(change.key, 0);
          change.overtaken = null;
          hashes.set((int) change.hash & hashMask);
        }
        generation.watch(this);
        watched = generation;
      } else if (watched != generation) {
        return SUPERSEDED;
      }
      int end = Math.min(all.size(), lookedUp + Batch.CAPACITY);
      lookUp(view.finder(), lookup.batch(), all.subList(lookedUp, end));
      lookedUp = end;
      if (end < all.size()) {
        return MORE;
      }
      writer.lock(generation, all.size() * Log.CHANGE_RECORDS);
      try {
        generation.unwatch(this);
        watched = null;
        append(generation);
        return APPLIED;
      } finally {
        generation.log.unlock();
      }
    }

    @Override
    public void changed(
        long hash, byte[] key, int offset, long position, long value, byte @Nullable [] payload) {
      Change change =
          hashes.get((int) hash & hashMask)
              ? changes.get(ByteBuffer.wrap(key, offset, arguments.keyBytes()))
              : null;
      if (change != null) {
        change.overtaken =
            value < 0
                ? Entry.NONE
                : new Entry(
                    position,
                    value,
                    payload == null ? new byte[arguments.payloadBytes()] : payload.clone());
      }
    }
  }

  private void lookUp(Finder finder, Batch batch, List<Change> group) {
    int keyBytes = arguments.keyBytes();
    batch.begin(new byte[group.size() * keyBytes], 1, false);
    for (int i = 0; i < group.size(); i++) {
      Change change = group.get(i);
      change.lookedUp = Entry.NONE;
      if (!finder.hasFilter() || finder.mightContain(change.hash)) {
        System.arraycopy(change.key, 0, batch.keys, i * keyBytes, keyBytes);
        batch.add(change.hash, i * keyBytes, 0);
      }
    }
    finder.onDevice(batch);
    counts.add(Count.FILTER_REJECTIONS, group.size() - batch.size);
    counts.add(Count.DEVICE_LOOKUPS, batch.size);
    for (int k = 0; k < batch.size; k++) {
      if (batch.positions[k] >= 0) {
        Change change = group.get(batch.offsets[k] / keyBytes);
        byte[] payload = new byte[arguments.payloadBytes()];
        if (Writer.needsEarlierPayload(batch.values[k], change.value, change.payload)) {
          finder.readPayload(batch.positions[k], payload);
        }
        change.lookedUp = new Entry(batch.positions[k], batch.values[k], payload);
      }
    }
  }

  private void append(Generation generation) {
    long end = generation.log.count();
    for (Change change : changes.values()) {
      Entry earlier = Objects.requireNonNullElse(change.overtaken, change.lookedUp);
      if (Writer.differs(earlier.value, earlier.payload, change.value, change.payload)) {
        byte[] payload =
            change.payload == null && earlier.position >= 0 ? earlier.payload : change.payload;
        end =
            generation.stage(
                end, change.hash, change.key, 0, change.value, payload, earlier.position);
      }
    }
    generation.publish(end);
  }
}
