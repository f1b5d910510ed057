package dev.whorl.index.engine;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexStatistics;
import dev.whorl.index.VerdictListener;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.log.Keys;
import dev.whorl.index.lookup.EagerLookup;
import dev.whorl.index.lookup.Probe;
import dev.whorl.index.store.TableContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;

/** The public operations: each checks its arguments, and hands a step to the {@link Keeper}. */
final class Index implements FingerprintIndex {
  /** Keys of a batch that are looked up under one hold of the lock. */
  private static final int BATCH_KEYS = 512;

  /** Records that an iteration copies out under one hold of the lock. */
  private static final int ITERATION_RECORDS = 16384;

  private final Keeper keeper;
  private final Keys keys;

  /** The place of single calls in the log. Only steps that run alone use it. */
  private final EagerLookup lookup;

  private final Probe probe;
  private final StreamBudget streams;
  private final BatchInsert batchInsert;

  private final Keeper.Step putIfAbsent = this::putIfAbsentStep;
  private final Keeper.Step put = this::putStep;
  private final Keeper.Step remove = this::removeStep;

  Index(Keeper keeper) {
    this.keeper = keeper;
    this.keys = keeper.keys();
    Setting setting = keeper.setting();
    this.lookup = new EagerLookup(keys, setting.counts(), setting.options().stageTimes());
    this.probe = lookup.probe;
    this.batchInsert = new BatchInsert(keys);
    this.streams = new StreamBudget(setting, keeper.store(), keys.bytes());
  }

  @Override
  public int fingerprintBytes() {
    return keys.bytes();
  }

  @Override
  public long size() {
    return keeper.read(Generation::size);
  }

  @Override
  public long get(byte[] fingerprint) {
    return keeper.get(checked(fingerprint));
  }

  @Override
  public void getAll(byte[] fingerprints, int count, long[] values) {
    checkBatch(fingerprints, count, values);
    int from = 0;
    do {
      keeper.getAll(fingerprints, from, Math.min(count, from + BATCH_KEYS), values);
      from += BATCH_KEYS;
    } while (from < count);
  }

  @Override
  public long putIfAbsent(byte[] fingerprint, long value) {
    return keeper.write(putIfAbsent, checked(fingerprint), 0, checkedValue(value));
  }

  @Override
  public void putAllIfAbsent(byte[] fingerprints, int count, long[] values, long[] earlier) {
    checkBatch(fingerprints, count, values);
    checkBatch(fingerprints, count, earlier);
    if (Objects.equals(values, (Object) earlier)) {
      throw new IllegalArgumentException("values and results need an array each");
    }
    for (int i = 0; i < count; i++) {
      checkedValue(values[i]);
    }
    batchInsert.run(keeper, fingerprints, count, values, earlier);
  }

  @Override
  public long put(byte[] fingerprint, long value) {
    return keeper.write(put, checked(fingerprint), 0, checkedValue(value));
  }

  @Override
  public long remove(byte[] fingerprint) {
    return keeper.write(remove, checked(fingerprint), 0, 0);
  }

  private long putIfAbsentStep(Generation generation, byte[] key, int offset, long value) {
    if (lookup.find(generation.finder(), key, offset)) {
      return probe.value;
    }
    generation.makeRoom(probe.hash);
    generation.add(probe.hash, key, offset, value);
    return ABSENT;
  }

  private long putStep(Generation generation, byte[] key, int offset, long value) {
    long hash = keys.hash(key, offset);
    long earlier = lookup.find(generation.finder(), key, offset) ? probe.value : ABSENT;
    if (earlier != value) {
      // No commit can fall between the two records, so a crash keeps both or neither.
      generation.makeRoom(hash);
      if (earlier != ABSENT) {
        generation.remove(hash, key, offset, probe.position);
      }
      generation.add(hash, key, offset, value);
    }
    return earlier;
  }

  private long removeStep(Generation generation, byte[] key, int offset, long unused) {
    long hash = keys.hash(key, offset);
    if (!lookup.find(generation.finder(), key, offset)) {
      return ABSENT;
    }
    generation.makeRoom(hash);
    generation.remove(hash, key, offset, probe.position);
    return probe.value;
  }

  @Override
  public FingerprintStream stream(VerdictListener listener) {
    Objects.requireNonNull(listener);
    size();
    return new IndexStream(keeper, streams, listener);
  }

  Optional<Notes> notes() {
    return keeper.isNoted() ? Optional.of(new IndexNotes(keeper)) : Optional.empty();
  }

  @Override
  public void forEach(EntryVisitor visitor) {
    long end = keeper.beginIteration();
    try {
      EntryBatch batch = new EntryBatch(keys.bytes(), (int) Math.min(end, ITERATION_RECORDS));
      byte[] key = new byte[keys.bytes()];
      for (long position = 0; position < end; position += ITERATION_RECORDS) {
        long from = position;
        keeper.read(
            generation -> batch.fill(generation, from, Math.min(end, from + ITERATION_RECORDS)));
        for (int i = 0; i < batch.count; i++) {
          System.arraycopy(batch.keys, i * key.length, key, 0, key.length);
          visitor.visit(key, batch.values[i]);
        }
      }
    } finally {
      keeper.endIteration();
    }
  }

  @Override
  public void sync() {
    keeper.write(
        generation -> {
          generation.log().commit();
          return 0;
        });
  }

  @Override
  public void compact() {
    keeper.write(generation -> keeper.compacted(generation).size());
  }

  @Override
  public List<String> check() {
    List<String> repairs = new ArrayList<>();
    keeper.write(
        generation -> {
          checkAgainstLog(generation);
          repairs.addAll(keeper.repairs());
          return 0;
        });
    return List.copyOf(repairs);
  }

  /** Reads the whole log, and asks the table for every live entry in it. */
  private void checkAgainstLog(Generation generation) {
    generation.table().verify();
    long end = generation.log().count();
    EntryBatch batch = new EntryBatch(keys.bytes(), ITERATION_RECORDS);
    long[] found = new long[ITERATION_RECORDS];
    for (long from = 0; from < end; from += ITERATION_RECORDS) {
      int count = batch.fill(generation, from, Math.min(end, from + ITERATION_RECORDS));
      generation.finder().getAll(batch.keys, 0, count, found);
      if (!Arrays.equals(found, 0, count, batch.values, 0, count)) {
        throw new RebuildNeeded(
            keeper.setting().files().directory().resolve(TableContext.FILE_PREFIX),
            "lacks entries of the log");
      }
    }
  }

  @Override
  public IndexStatistics statistics() {
    AtomicReference<IndexStatistics> reading = new AtomicReference<>();
    keeper.read(
        generation -> {
          reading.set(Statistics.of(keeper, generation, streams));
          return 0;
        });
    return Objects.requireNonNull(reading.get());
  }

  @Override
  public void close() {
    keeper.close();
  }

  private byte[] checked(byte[] fingerprint) {
    if (fingerprint.length != keys.bytes()) {
      throw new IllegalArgumentException(
          "a fingerprint in this index has " + keys.bytes() + " bytes, not " + fingerprint.length);
    }
    return fingerprint;
  }

  private void checkBatch(byte[] fingerprints, int count, long[] perKey) {
    Objects.checkFromIndexSize(0, (long) count * keys.bytes(), fingerprints.length);
    Objects.checkFromIndexSize(0, count, perKey.length);
  }

  static long checkedValue(long value) {
    if (value < 0) {
      throw new IllegalArgumentException("a value cannot be negative: " + value);
    }
    return value;
  }
}
