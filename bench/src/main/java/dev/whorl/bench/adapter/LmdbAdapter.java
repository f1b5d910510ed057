package dev.whorl.bench.adapter;

import java.nio.ByteBuffer;
import org.lmdbjava.Dbi;
import org.lmdbjava.DbiFlags;
import org.lmdbjava.Env;
import org.lmdbjava.EnvFlags;
import org.lmdbjava.PutFlags;
import org.lmdbjava.Txn;

/** LMDB. A session is one long transaction, which spares it from copying pages at every commit. */
final class LmdbAdapter implements IndexUnderTest {
  private static final long MAP_BYTES_PER_KEY = 512;
  private static final PutFlags[] IF_ABSENT = {PutFlags.MDB_NOOVERWRITE};

  private final Env<ByteBuffer> env;
  private final Dbi<ByteBuffer> dbi;

  LmdbAdapter(Setup setup) {
    env =
        Env.create()
            .setMapSize(setup.keys() * MAP_BYTES_PER_KEY + (16 << 20))
            .open(
                setup.directory().toFile(),
                EnvFlags.MDB_WRITEMAP,
                EnvFlags.MDB_NOSYNC,
                EnvFlags.MDB_NOTLS,
                EnvFlags.MDB_NORDAHEAD);
    dbi = env.openDbi("index", DbiFlags.MDB_CREATE);
  }

  @Override
  public Session session() {
    return new Transaction();
  }

  @Override
  public void sync() {
    env.sync(true);
  }

  @Override
  public void close() {
    env.close();
  }

  /** Only reads until it meets a new key, so that readers never queue for the writer's lock. */
  private final class Transaction implements Session {
    private final ByteBuffer keyBuffer = ByteBuffer.allocateDirect(KEY_BYTES);
    private final ByteBuffer valueBuffer = ByteBuffer.allocateDirect(Long.BYTES);
    private Txn<ByteBuffer> txn = env.txnRead();

    @Override
    public long get(byte[] key) {
      ByteBuffer value = dbi.get(txn, keyBuffer.put(0, key));
      return value == null ? ABSENT : value.getLong(0);
    }

    @Override
    public long putIfAbsent(byte[] key, long value) {
      if (txn.isReadOnly()) {
        long earlier = get(key);
        if (earlier != ABSENT) {
          return earlier;
        }
        txn.close();
        txn = env.txnWrite();
      }
      boolean added = dbi.put(txn, keyBuffer.put(0, key), valueBuffer.putLong(0, value), IF_ABSENT);
      return added ? ABSENT : txn.val().getLong(0);
    }

    @Override
    public void close() {
      txn.commit();
      txn.close();
    }
  }
}
