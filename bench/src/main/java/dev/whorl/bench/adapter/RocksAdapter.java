package dev.whorl.bench.adapter;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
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

/**
 * RocksDB, set up for point lookups of incompressible keys. Each kind of write gets its cheaper way
 * to durability. A long fill skips the write-ahead log and ends in a flush. Writes that are synced
 * often are logged, since each flush would leave a small file to compact.
 */
final class RocksAdapter implements ServerIndex {
  private static final int FILTER_BITS_PER_KEY = 10;
  private static final double FILTER_AND_INDEX_BYTES_PER_KEY = 1.5;
  private static final long MAX_MEMTABLE_BYTES = 64 << 20;

  static {
    RocksDB.loadLibrary();
  }

  private final BloomFilter filter = new BloomFilter(FILTER_BITS_PER_KEY);
  private final AtomicBoolean unloggedWrites = new AtomicBoolean();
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
  public ServerSession session() {
    return new RocksSession(db, unloggedWrites);
  }

  @Override
  public void sync() throws IOException {
    try {
      if (unloggedWrites.getAndSet(false)) {
        flush();
      } else {
        db.syncWal();
      }
    } catch (RocksDBException e) {
      throw new IOException(e);
    }
  }

  private void flush() throws RocksDBException {
    try (FlushOptions flush = new FlushOptions()) {
      db.flush(flush.setWaitForFlush(true).setAllowWriteStall(true));
    }
  }

  @Override
  public void settle(Duration idlePeriod) throws IOException {
    try {
      db.compactRange();
    } catch (RocksDBException e) {
      throw new IOException(e);
    }
  }

  /** The flush spares the next opening a replay of the log. */
  @Override
  public void close() throws IOException {
    try (filter;
        cache;
        memtables;
        options;
        db) {
      flush();
    } catch (RocksDBException e) {
      throw new IOException(e);
    }
  }
}
