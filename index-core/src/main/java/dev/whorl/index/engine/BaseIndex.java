package dev.whorl.index.engine;

import dev.whorl.index.FingerprintCursor;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexStatistics;
import dev.whorl.index.log.Keys;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.lookup.EagerLookup;
import java.nio.file.Path;

/** The operations that change nothing, which a reader and a writer share. */
abstract sealed class BaseIndex implements FingerprintIndex permits Index, ReadOnlyIndex {
  final Setting setting;
  final Keys keys;
  final Arguments arguments;
  final Scheduler scheduler;
  final ViewSource source;
  final Calls calls;
  final Batches batches;
  final StreamBudget streams;

  private final LogIdentity identity;

  BaseIndex(
      Setting setting, LogIdentity identity, Views views, Scheduler scheduler, ViewSource source) {
    this.setting = setting;
    this.identity = identity;
    this.scheduler = scheduler;
    this.source = source;
    keys = new Keys(identity.keyBytes(), identity.seed());
    arguments = new Arguments(identity.keyBytes(), identity.payloadBytes());
    calls = new Calls(setting, views, source, scheduler);
    batches = new Batches(calls, keys);
    streams = new StreamBudget(setting, keys.bytes());
  }

  /** A lookup for a caller whose keys follow the log's order, for whom the cache grows. */
  final EagerLookup newOrderedLookup() {
    var _ =
        calls.read(
            view -> {
              view.finder().expectRuns();
              return true;
            });
    return setting.newLookup(identity, true);
  }

  @Override
  public final int fingerprintBytes() {
    return arguments.keyBytes();
  }

  @Override
  public final int payloadBytes() {
    return arguments.payloadBytes();
  }

  @Override
  public final long size() {
    return calls.read((view, _, _, _, _) -> view.generation().size(), Batch.NO_KEYS, 0, 0);
  }

  /** Throws once the index is closed. */
  final void checkOpen() {
    var _ = size();
  }

  @Override
  public final long get(byte[] fingerprint) {
    return calls.get(arguments.key(fingerprint));
  }

  @Override
  public final long get(byte[] fingerprint, byte[] payload) {
    arguments.payload(payload);
    return calls.read(
        (view, lookup, key, _, _) -> {
          long value = lookup.findWithPayload(view.finder(), key, 0);
          if (value != ABSENT) {
            System.arraycopy(lookup.payload, 0, payload, 0, payload.length);
          }
          return value;
        },
        arguments.key(fingerprint),
        0,
        0);
  }

  @Override
  public final void getAll(byte[] fingerprints, int count, long[] values) {
    arguments.batch(fingerprints, count, values);
    batches.getAll(fingerprints, count, values);
  }

  @Override
  public final FingerprintCursor cursor() {
    return new Cursor(calls, arguments, keys, newOrderedLookup());
  }

  @Override
  public final void forEach(EntryVisitor visitor) {
    forEachWithPayload((key, value, _) -> visitor.visit(key, value));
  }

  @Override
  public final void forEachWithPayload(PayloadVisitor visitor) {
    try (Iteration entries =
        calls.read(view -> new Iteration(view.generation(), setting.scanPages()))) {
      while (entries.next()) {
        entries.visit(visitor);
        checkOpen();
      }
    }
  }

  @Override
  public final void copyTo(Path directory) {
    HotCopy.write(this, identity, setting, directory);
  }

  @Override
  public final IndexStatistics statistics() {
    return calls.read(view -> Statistics.of(this, view.generation(), streams));
  }
}
