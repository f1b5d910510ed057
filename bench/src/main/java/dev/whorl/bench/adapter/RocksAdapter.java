package dev.whorl.bench.adapter;

import dev.whorl.index.FingerprintStream;
import dev.whorl.index.VerdictListener;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.Cache;
import org.rocksdb.CompressionType;
import org.rocksdb.DataBlockIndexType;
import org.rocksdb.FlushOptions;
import org.rocksdb.HyperClockCache;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBufferManager;
import org.rocksdb.WriteOptions;

/**
 * RocksDB, set up for point lookups of incompressible keys. Without a write-ahead log, a flush is
 * its sync. Its put-if-absent is a get and a put with no lock between them, which is in its favour
 * and safe here because threads never insert the same key.
 */
final class RocksAdapter implements IndexUnderTest {
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final int FILTER_BITS_PER_KEY = 10;
  private static final double FILTER_AND_INDEX_BYTES_PER_KEY = 1.5;
  private static final long MAX_MEMTABLE_BYTES = 64 << 20;

  static {
    RocksDB.loadLibrary();
  }

  private final BloomFilter filter = new BloomFilter(FILTER_BITS_PER_KEY);
  private final WriteOptions unlogged = new WriteOptions().setDisableWAL(true);
  private final Cache cache;
  private final WriteBufferManager memtables;
  private final Options options;
  private final RocksDB db;

  RocksAdapter(Setup setup) throws IOException {
    // One budget covers all, as it does for Whorl. Filters and block indexes come off the top and
    // stay loaded, so that data never evicts them. Memtables are charged to the cache.
    long loadedBytes = (long) (setup.keys() * FILTER_AND_INDEX_BYTES_PER_KEY);
    long cacheBytes = Math.max(setup.memoryBytes() / 4, setup.memoryBytes() - loadedBytes);
    cache = new HyperClockCache(cacheBytes, 0, -1, false);
    memtables = new WriteBufferManager(cacheBytes * 3 / 4, cache);
    options =
        new Options()
            .setCreateIfMissing(true)
            .setIncreaseParallelism(Runtime.getRuntime().availableProcessors())
            .setCompressionType(CompressionType.NO_COMPRESSION)
            .setWriteBufferManager(memtables)
            .setWriteBufferSize(Math.min(MAX_MEMTABLE_BYTES, cacheBytes / 3))
            .setMemtablePrefixBloomSizeRatio(0.02)
            .setMemtableWholeKeyFiltering(true)
            .setUseDirectReads(setup.direct())
            .setUseDirectIoForFlushAndCompaction(setup.direct())
            .setTableFormatConfig(
                new BlockBasedTableConfig()
                    .setBlockCache(cache)
                    .setFilterPolicy(filter)
                    .setDataBlockIndexType(DataBlockIndexType.kDataBlockBinaryAndHash));
    try {
      db = RocksDB.open(options, setup.directory().toString());
    } catch (RocksDBException e) {
      throw new IOException(e);
    }
  }

  @Override
  public Session session() {
    return new Calls();
  }

  @Override
  public void sync() throws IOException {
    try (FlushOptions flush = new FlushOptions()) {
      db.flush(flush.setWaitForFlush(true).setAllowWriteStall(true));
    } catch (RocksDBException e) {
      throw new IOException(e);
    }
  }

  @Override
  public void settle() throws IOException {
    try {
      db.compactRange();
    } catch (RocksDBException e) {
      throw new IOException(e);
    }
  }

  @Override
  public void close() {
    db.close();
    options.close();
    memtables.close();
    cache.close();
    unlogged.close();
    filter.close();
  }

  private final class Calls implements Session {
    private final byte[] buffer = new byte[Long.BYTES];
    private final List<byte[]> batch = new ArrayList<>();

    @Override
    public long get(byte[] key) {
      try {
        return db.get(key, buffer) == RocksDB.NOT_FOUND ? ABSENT : (long) LONG.get(buffer, 0);
      } catch (RocksDBException e) {
        throw new IllegalStateException(e);
      }
    }

    @Override
    public long putIfAbsent(byte[] key, long value) {
      long earlier = get(key);
      if (earlier == ABSENT) {
        LONG.set(buffer, 0, value);
        try {
          db.put(unlogged, key, buffer);
        } catch (RocksDBException e) {
          throw new IllegalStateException(e);
        }
      }
      return earlier;
    }

    @Override
    public void getAll(byte[] keys, int count, long[] values) {
      while (batch.size() < count) {
        batch.add(new byte[KEY_BYTES]);
      }
      for (int i = 0; i < count; i++) {
        System.arraycopy(keys, i * KEY_BYTES, batch.get(i), 0, KEY_BYTES);
      }
      try {
        List<byte[]> found = db.multiGetAsList(batch.subList(0, count));
        for (int i = 0; i < count; i++) {
          byte[] value = found.get(i);
          values[i] = value == null ? ABSENT : (long) LONG.get(value, 0);
        }
      } catch (RocksDBException e) {
        throw new IllegalStateException(e);
      }
    }

    @Override
    public FingerprintStream stream(VerdictListener listener) {
      return new BatchedStream(this, listener, true);
    }
  }
}
