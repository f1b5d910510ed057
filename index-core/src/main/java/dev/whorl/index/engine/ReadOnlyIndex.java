package dev.whorl.index.engine;

import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import dev.whorl.index.VerdictListener;
import dev.whorl.index.WriteBatch;
import dev.whorl.index.calibration.Devices;
import dev.whorl.index.log.LogHead;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.lookup.Counts;
import dev.whorl.index.paged.NoTableStore;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** An index that is open for reading, beside its writer or without one. */
final class ReadOnlyIndex extends BaseIndex {
  /** The stores whose tables a reader can share. The optional libraries lock their files. */
  private static final Set<Store> SHARED_TABLES = Set.of(Store.PM, Store.SSD, Store.HDD);

  private final Follower follower;

  private ReadOnlyIndex(
      Setting setting, LogIdentity identity, Views views, Scheduler scheduler, Follower follower) {
    super(setting, identity, views, scheduler, follower);
    this.follower = follower;
  }

  static ReadOnlyIndex open(
      IndexFiles home, IndexOptions options, @Nullable Devices described, Driver driver) {
    IndexFiles files = Tiers.locate(home, options).readOnly();
    LogIdentity identity = LogHead.readLive(files.disk(), files.log()).identity();
    Shapes.check(files.directory(), identity, options);
    Store store = identity.store();
    Setting setting =
        new Setting(
            files,
            options,
            described != null ? described : Profiles.stored(files, store),
            SHARED_TABLES.contains(store) ? Stores.provider(store) : new NoTableStore(store),
            new Counts());
    Views views = new Views(setting, identity);
    Scheduler scheduler = new Scheduler(driver);
    Follower follower = new Follower(setting, identity, views, scheduler);
    follower.open();
    return new ReadOnlyIndex(setting, identity, views, scheduler, follower);
  }

  @Override
  public void refresh() {
    follower.refresh();
  }

  @Override
  public List<String> check() {
    return new IndexCheck(this).run();
  }

  @Override
  public void sync() {
    checkOpen();
  }

  @Override
  public void close() {
    follower.close();
  }

  @Override
  public long putIfAbsent(byte[] fingerprint, long value) {
    throw refusal();
  }

  @Override
  public long putIfAbsent(byte[] fingerprint, long value, byte[] payload) {
    throw refusal();
  }

  @Override
  public void putAllIfAbsent(byte[] fingerprints, int count, long[] values, long[] earlier) {
    throw refusal();
  }

  @Override
  public long put(byte[] fingerprint, long value) {
    throw refusal();
  }

  @Override
  public long put(byte[] fingerprint, long value, byte[] payload) {
    throw refusal();
  }

  @Override
  public boolean replace(byte[] fingerprint, long expected, long value) {
    throw refusal();
  }

  @Override
  public boolean replace(byte[] fingerprint, long expected, long value, byte[] payload) {
    throw refusal();
  }

  @Override
  public long remove(byte[] fingerprint) {
    throw refusal();
  }

  @Override
  public WriteBatch batch() {
    throw refusal();
  }

  @Override
  public FingerprintStream stream(VerdictListener listener) {
    throw refusal();
  }

  @Override
  public void compact() {
    throw refusal();
  }

  private RuntimeException refusal() {
    checkOpen();
    return new UnsupportedOperationException(
        "the index in " + setting.files().directory() + " is open read-only");
  }
}
