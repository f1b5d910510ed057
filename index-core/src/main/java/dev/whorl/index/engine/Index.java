package dev.whorl.index.engine;

import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.VerdictListener;
import dev.whorl.index.WriteBatch;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.lookup.EagerLookup;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An index that is open for writing. Each operation checks its arguments, and runs as one or more
 * {@link Calls}.
 */
final class Index extends BaseIndex {
  final Maintenance maintenance;
  final Writer writer;

  private final Disk.Lock directoryLock;
  private final Calls.Call putIfAbsent = this::putIfAbsent;
  private final Calls.Call set;

  private Index(
      Setting setting,
      LogIdentity identity,
      Views views,
      Scheduler scheduler,
      Maintenance maintenance,
      Disk.Lock directoryLock) {
    super(setting, identity, views, scheduler, maintenance);
    this.maintenance = maintenance;
    this.directoryLock = directoryLock;
    writer = new Writer(setting, maintenance, scheduler, identity.payloadBytes());
    set =
        (view, lookup, key, _, value) -> writer.change(view, lookup, key, Writer.ANY, value, null);
  }

  /** Takes over an open log, and the lock on its directory. */
  static Index open(Setting setting, Log log, Driver driver, Disk.Lock directoryLock) {
    Views views = new Views(setting, log.identity());
    Scheduler scheduler = new Scheduler(driver);
    Maintenance maintenance = new Maintenance(setting, views, scheduler);
    maintenance.open(log);
    return new Index(setting, log.identity(), views, scheduler, maintenance, directoryLock);
  }

  @Override
  public long putIfAbsent(byte[] fingerprint, long value) {
    return calls.change(putIfAbsent, arguments.key(fingerprint), 0, Arguments.value(value));
  }

  @Override
  public long putIfAbsent(byte[] fingerprint, long value, byte[] payload) {
    return change(fingerprint, ABSENT, Arguments.value(value), arguments.payload(payload));
  }

  private long putIfAbsent(View view, EagerLookup lookup, byte[] key, int offset, long value) {
    boolean isNew =
        !lookup.find(view.finder(), key, offset)
            && writer.insert(view, lookup.probe, key, offset, value, Writer.AS_SUBMITTED, 0);
    return isNew ? ABSENT : lookup.probe.value;
  }

  @Override
  public long put(byte[] fingerprint, long value) {
    return calls.change(set, arguments.key(fingerprint), 0, Arguments.value(value));
  }

  @Override
  public long put(byte[] fingerprint, long value, byte[] payload) {
    return change(fingerprint, Writer.ANY, Arguments.value(value), arguments.payload(payload));
  }

  @Override
  public boolean replace(byte[] fingerprint, long expected, long value) {
    return change(
            fingerprint, Arguments.valueOrAbsent(expected), Arguments.valueOrAbsent(value), null)
        == expected;
  }

  @Override
  public boolean replace(byte[] fingerprint, long expected, long value, byte[] payload) {
    return change(
            fingerprint,
            Arguments.valueOrAbsent(expected),
            Arguments.valueOrAbsent(value),
            arguments.payload(payload))
        == expected;
  }

  private long change(byte[] fingerprint, long expected, long value, byte @Nullable [] payload) {
    return calls.change(
        (view, lookup, key, _, _) -> writer.change(view, lookup, key, expected, value, payload),
        arguments.key(fingerprint),
        0,
        0);
  }

  @Override
  public long remove(byte[] fingerprint) {
    return calls.change(set, arguments.key(fingerprint), 0, ABSENT);
  }

  @Override
  public void putAllIfAbsent(byte[] fingerprints, int count, long[] values, long[] earlier) {
    arguments.batch(fingerprints, count, values);
    arguments.batch(fingerprints, count, earlier);
    if (Objects.equals(values, (Object) earlier)) {
      throw new IllegalArgumentException("values and results need an array each");
    }
    for (int i = 0; i < count; i++) {
      Arguments.value(values[i]);
    }
    scheduler.beforeChange();
    batches.putAllIfAbsent(writer, fingerprints, count, values, earlier);
  }

  @Override
  public WriteBatch batch() {
    checkOpen();
    return new AtomicBatch(this);
  }

  @Override
  public FingerprintStream stream(VerdictListener listener) {
    return new IndexStream(this, streams, Objects.requireNonNull(listener));
  }

  @Override
  public void sync() {
    SlowOperation timed = SlowOperation.begin();
    var _ =
        calls.read(
            (view, _, _, _, _) -> {
              view.generation().log.commit();
              return 0;
            },
            Batch.NO_KEYS,
            0,
            0);
    timed.end("sync", setting);
    scheduler.beforeChange();
  }

  @Override
  public void refresh() {
    checkOpen();
  }

  @Override
  public void compact() {
    maintenance.compact();
  }

  @Override
  public List<String> check() {
    scheduler.beforeChange();
    Runnable release = maintenance.compactor.hold();
    try {
      return new IndexCheck(this).run();
    } finally {
      release.run();
    }
  }

  @Override
  public void close() {
    maintenance.close(directoryLock);
  }
}
