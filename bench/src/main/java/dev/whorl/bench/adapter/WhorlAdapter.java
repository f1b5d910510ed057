package dev.whorl.bench.adapter;

import dev.whorl.bench.run.Idle;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexStatistics;
import dev.whorl.index.Store;
import dev.whorl.index.VerdictListener;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;

/** One of our stores, through the public API alone. */
final class WhorlAdapter implements ServerIndex {
  private final FingerprintIndex index;

  WhorlAdapter(Setup setup, Store store) {
    index =
        FingerprintIndex.open(
            setup.directory(),
            IndexOptions.defaults().withStore(store).withMemoryBytes(setup.memoryBytes()));
  }

  @Override
  public ServerSession session() {
    return new ServerSession() {
      @Override
      public long get(byte[] key) {
        return index.get(key);
      }

      @Override
      public long putIfAbsent(byte[] key, long value) {
        return index.putIfAbsent(key, value);
      }

      @Override
      public void getAll(byte[] keys, int count, long[] values) {
        index.getAll(keys, count, values);
      }

      @Override
      public FingerprintStream stream(VerdictListener listener) {
        return index.stream(listener);
      }

      @Override
      public long insert(byte[] key, long value) {
        return index.putIfAbsent(key, value);
      }

      @Override
      public long insertDurably(byte[] key, long value) {
        long earlier = index.putIfAbsent(key, value);
        index.sync();
        return earlier;
      }

      @Override
      public long overwrite(byte[] key, long value) {
        return index.put(key, value);
      }

      @Override
      public long remove(byte[] key) {
        return index.remove(key);
      }
    };
  }

  @Override
  public Optional<IndexStatistics> statistics() {
    return Optional.of(index.statistics());
  }

  @Override
  public void sync() {
    index.sync();
  }

  /** The API has no call for this. */
  @Override
  public void settle(Duration idlePeriod) throws IOException {
    Idle.await(idlePeriod);
  }

  @Override
  public void close() {
    index.close();
  }
}
