package dev.whorl.index.engine;

import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintCursor;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexStatistics;
import dev.whorl.index.VerdictListener;
import dev.whorl.index.WriteBatch;
import dev.whorl.index.log.Keys;
import dev.whorl.index.log.Log;
import dev.whorl.index.lookup.EagerLookup;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The public operations: each checks its arguments, and runs as one or more {@link Calls}. */
final class Index implements FingerprintIndex {

  final Setting setting;
  final Keys keys;
  final Scheduler scheduler;
  final Maintenance maintenance;
  final Calls calls;
  final Writer writer;
  final Arguments arguments;

  private final Disk.Lock directoryLock;
  private final StreamBudget streams;
  private final Batches batches;
  private final Calls.Call putIfAbsent = this::putIfAbsent;
  private final Calls.Call set;

  /** Takes over an open log, and the lock on its directory. */
  Index(Setting setting, Log log, Driver driver, Disk.Lock directoryLock) {
    this.setting = setting;
    this.directoryLock = directoryLock;
    keys = log.keys();
    arguments = new Arguments(keys.bytes(), log.identity().payloadBytes());
    Views views = new Views(new Pins(() -> newLookup(false)));
    scheduler = new Scheduler(driver);
    maintenance = new Maintenance(setting, views, scheduler);
    calls = new Calls(views, maintenance, scheduler);
    writer = new Writer(maintenance, scheduler, arguments.payloadBytes());
    set =
        (view, lookup, key, _, value) -> writer.change(view, lookup, key, Writer.ANY, value, null);
    batches = new Batches(calls, writer, keys);
    streams = new StreamBudget(setting, keys.bytes());
    maintenance.open(log);
  }

  EagerLookup newLookup(boolean ordered) {
    return new EagerLookup(
        keys, arguments.payloadBytes(), setting.counts(), setting.options().stageTimes(), ordered);
  }

  @Override
  public int fingerprintBytes() {
    return keys.bytes();
  }

  @Override
  public int payloadBytes() {
    return arguments.payloadBytes();
  }

  @Override
  public long size() {
    return calls.read((view, _, _, _, _) -> view.generation().size(), Calls.NO_KEY, 0, 0);
  }

  @Override
  public long get(byte[] fingerprint) {
    return calls.get(arguments.key(fingerprint));
  }

  @Override
  public long get(byte[] fingerprint, byte[] payload) {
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
  public void getAll(byte[] fingerprints, int count, long[] values) {
    arguments.batch(fingerprints, count, values);
    batches.getAll(fingerprints, count, values);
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
    return expected
        == change(
            fingerprint, Arguments.valueOrAbsent(expected), Arguments.valueOrAbsent(value), null);
  }

  @Override
  public boolean replace(byte[] fingerprint, long expected, long value, byte[] payload) {
    return expected
        == change(
            fingerprint,
            Arguments.valueOrAbsent(expected),
            Arguments.valueOrAbsent(value),
            arguments.payload(payload));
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
    batches.putAllIfAbsent(fingerprints, count, values, earlier);
  }

  @Override
  public WriteBatch batch() {
    return new AtomicBatch(calls, writer, arguments);
  }

  @Override
  public FingerprintStream stream(VerdictListener listener) {
    Objects.requireNonNull(listener);
    expectRuns();
    return new IndexStream(this, streams, listener);
  }

  @Override
  public FingerprintCursor cursor() {
    expectRuns();
    return new Cursor(calls, arguments, keys, newLookup(true));
  }

  private void expectRuns() {
    var _ =
        calls.read(
            view -> {
              view.finder().expectRuns();
              return true;
            });
  }

  @Override
  public void forEach(EntryVisitor visitor) {
    forEachWithPayload((key, value, _) -> visitor.visit(key, value));
  }

  @Override
  public void forEachWithPayload(PayloadVisitor visitor) {
    try (Iteration entries =
        calls.read(view -> new Iteration(view.generation(), setting.scanPages()))) {
      while (entries.next()) {
        entries.visit(visitor);
        // This fails once the index is closed.
        var _ = size();
      }
    }
  }

  @Override
  public void copyTo(Path directory) {
    HotCopy.write(this, calls.read(view -> view.generation().log.identity()), setting, directory);
  }

  @Override
  public void sync() {
    var _ =
        calls.read(
            (view, _, _, _, _) -> {
              view.generation().log.commit();
              return 0;
            },
            Calls.NO_KEY,
            0,
            0);
    scheduler.beforeChange();
  }

  @Override
  public void compact() {
    maintenance.compact();
  }

  @Override
  public List<String> check() {
    scheduler.beforeChange();
    new IndexCheck(this).run();
    return maintenance.repairs();
  }

  @Override
  public IndexStatistics statistics() {
    return calls.read(view -> Statistics.of(this, view.generation(), streams));
  }

  @Override
  public void close() {
    maintenance.close(directoryLock);
  }
}
