package dev.whorl.index.engine;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.log.Keys;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.lookup.EagerLookup;
import dev.whorl.index.lookup.Probe;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/** The calls on many keys. Each group of keys is looked up together, so that its reads overlap. */
final class Batches {
  private static final int POOLED = 16;

  private final Calls calls;
  private final Keys keys;

  /** Calls that are not in use, by thread, so that a batch allocates nothing. */
  private final AtomicReferenceArray<@Nullable BatchCall> idle = new AtomicReferenceArray<>(POOLED);

  Batches(Calls calls, Keys keys) {
    this.calls = calls;
    this.keys = keys;
  }

  void getAll(byte[] all, int count, long[] values) {
    run(null, all, count, null, values);
  }

  void putAllIfAbsent(Writer writer, byte[] all, int count, long[] values, long[] earlier) {
    run(writer, all, count, values, earlier);
  }

  private void run(
      @Nullable Writer writer, byte[] all, int count, long @Nullable [] inserted, long[] results) {
    int slot = (int) Thread.currentThread().threadId() & (POOLED - 1);
    BatchCall call = idle.getAndSet(slot, null);
    if (call == null) {
      call = new BatchCall();
    }
    call.writer = writer;
    call.inserted = inserted;
    call.results = results;
    call.next = 0;
    do {
      var _ = calls.read(call, all, 0, count);
    } while (call.next < count);
    call.inserted = null;
    call.results = null;
    idle.set(slot, call);
  }

  private final class BatchCall implements Calls.Call {
    @Nullable Writer writer;
    long @Nullable [] inserted;
    long @Nullable [] results;

    /** The first key without a result. A call that is repeated goes on from here. */
    int next;

    @Override
    public long run(View view, EagerLookup lookup, byte[] all, int unused, long count) {
      long[] found = Objects.requireNonNull(results);
      long[] values = inserted;
      int end = (int) Math.min(count, (long) next + Batch.CAPACITY);
      long seen = view.finder().records();
      view.finder().getAll(lookup, all, next, end, found);
      for (Probe probe = lookup.probe; values != null && next < end; next++) {
        if (found[next] == FingerprintIndex.ABSENT) {
          // A repeat within the group shows as a key that has been added since.
          probe.hash = keys.hash(all, next * keys.bytes());
          probe.seen = seen;
          boolean isNew =
              Objects.requireNonNull(writer)
                  .insert(
                      view, probe, all, next * keys.bytes(), values[next], Writer.AS_SUBMITTED, 0);
          found[next] = isNew ? FingerprintIndex.ABSENT : probe.value;
        }
      }
      next = end;
      return 0;
    }
  }
}
