package dev.whorl.bench.adapter;

import static dev.whorl.bench.adapter.IndexUnderTest.ABSENT;
import static dev.whorl.bench.adapter.IndexUnderTest.KEY_BYTES;
import static dev.whorl.bench.adapter.ServerIndex.UNREAD;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/**
 * One thread's calls to RocksDB. Its put-if-absent is a get and a put with no lock between them,
 * which is in its favour and safe here because threads never insert the same key. A server's writes
 * are blind.
 */
final class RocksSession implements ServerIndex.ServerSession {
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private final WriteOptions unlogged = new WriteOptions().setDisableWAL(true);
  private final WriteOptions logged = new WriteOptions();
  private final WriteOptions synced = new WriteOptions().setSync(true);
  private final WriteBatch writes = new WriteBatch();
  private final byte[] buffer = new byte[Long.BYTES];
  private final List<byte[]> batch = new ArrayList<>();
  private final Map<ByteBuffer, Long> addedInBatch = new HashMap<>();
  private final RocksDB db;
  private final AtomicBoolean unloggedWrites;

  /** It sets {@code unloggedWrites} when it makes a write that only a flush can make durable. */
  RocksSession(RocksDB db, AtomicBoolean unloggedWrites) {
    this.db = db;
    this.unloggedWrites = unloggedWrites;
  }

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
      put(withoutLog(), key, value);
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

  /** One {@code multiGet} and one write. A key that repeats within the batch is caught here. */
  @Override
  public void putAllIfAbsent(byte[] keys, int count, long[] values, long[] earlier) {
    getAll(keys, count, earlier);
    try {
      for (int i = 0; i < count; i++) {
        if (earlier[i] == ABSENT) {
          earlier[i] = addToBatch(batch.get(i), values[i]);
        }
      }
      if (!addedInBatch.isEmpty()) {
        db.write(logged, writes);
        writes.clear();
        addedInBatch.clear();
      }
    } catch (RocksDBException e) {
      throw new IllegalStateException(e);
    }
  }

  private long addToBatch(byte[] key, long value) throws RocksDBException {
    Long first = addedInBatch.putIfAbsent(ByteBuffer.wrap(key), value);
    if (first != null) {
      return first;
    }
    writes.put(key, encode(value));
    return ABSENT;
  }

  @Override
  public long insert(byte[] key, long value) {
    return overwrite(key, value);
  }

  @Override
  public long insertDurably(byte[] key, long value) {
    put(synced, key, value);
    return UNREAD;
  }

  @Override
  public long overwrite(byte[] key, long value) {
    put(withoutLog(), key, value);
    return UNREAD;
  }

  @Override
  public long remove(byte[] key) {
    try {
      db.delete(withoutLog(), key);
    } catch (RocksDBException e) {
      throw new IllegalStateException(e);
    }
    return UNREAD;
  }

  private void put(WriteOptions options, byte[] key, long value) {
    try {
      db.put(options, key, encode(value));
    } catch (RocksDBException e) {
      throw new IllegalStateException(e);
    }
  }

  private WriteOptions withoutLog() {
    if (!unloggedWrites.get()) {
      unloggedWrites.set(true);
    }
    return unlogged;
  }

  private byte[] encode(long value) {
    LONG.set(buffer, 0, value);
    return buffer;
  }

  @Override
  public void close() {
    writes.close();
    synced.close();
    logged.close();
    unlogged.close();
  }
}
