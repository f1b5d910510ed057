package dev.whorl.bench.adapter;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexStatistics;
import dev.whorl.index.VerdictListener;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;

/**
 * A persistent map from a 32-byte key to a non-negative {@code long}. All have Whorl's durability:
 * nothing need survive a power loss until {@link #sync}.
 */
public interface IndexUnderTest extends Closeable {
  int KEY_BYTES = 32;
  long ABSENT = FingerprintIndex.ABSENT;

  /** Starts one thread's use of the index. Close every session before the index. */
  Session session();

  /** Makes the writes of all closed sessions durable. */
  void sync() throws IOException;

  /**
   * Does, or waits for, the housekeeping that a quiet spell after many writes would allow.
   *
   * @param idlePeriod how long the process must be idle for background work to count as ended
   */
  default void settle(Duration idlePeriod) throws IOException {}

  /** What the index has counted, if it is one of ours. */
  default Optional<IndexStatistics> statistics() {
    return Optional.empty();
  }

  /**
   * One thread's buffers and transactions. Others may not see its writes until it is closed, and
   * where an index has a single writer, their own writes wait until then.
   */
  interface Session extends AutoCloseable {
    /** The key's value, or {@link #ABSENT}. */
    long get(byte[] key);

    /** The value that the key had, or {@link #ABSENT} when it was new and has been added. */
    long putIfAbsent(byte[] key, long value);

    /** Looks up {@code count} keys that lie end to end. */
    default void getAll(byte[] keys, int count, long[] values) {
      byte[] key = new byte[KEY_BYTES];
      for (int i = 0; i < count; i++) {
        System.arraycopy(keys, i * KEY_BYTES, key, 0, KEY_BYTES);
        values[i] = get(key);
      }
    }

    /** Does {@link #putIfAbsent} for {@code count} keys that lie end to end, in order. */
    default void putAllIfAbsent(byte[] keys, int count, long[] values, long[] earlier) {
      byte[] key = new byte[KEY_BYTES];
      for (int i = 0; i < count; i++) {
        System.arraycopy(keys, i * KEY_BYTES, key, 0, KEY_BYTES);
        earlier[i] = putIfAbsent(key, values[i]);
      }
    }

    /** Starts a stream, which does {@link #putIfAbsent} in whatever way is fastest. */
    default FingerprintStream stream(VerdictListener listener) {
      return new BatchedStream(this, listener);
    }

    @Override
    default void close() {}
  }
}
