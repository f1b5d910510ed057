package dev.whorl.bench.adapter;

import static dev.whorl.bench.adapter.IndexUnderTest.ABSENT;
import static dev.whorl.bench.adapter.IndexUnderTest.KEY_BYTES;

import dev.whorl.index.FingerprintStream;
import dev.whorl.index.VerdictListener;
import java.util.Arrays;

/** A stream for an index that has none of its own. */
final class BatchedStream implements FingerprintStream {
  private static final int BATCH = 256;

  private final IndexUnderTest.Session session;
  private final VerdictListener listener;
  private final boolean lookFirst;
  private final byte[] keys = new byte[BATCH * KEY_BYTES];
  private final byte[] key = new byte[KEY_BYTES];
  private final long[] values = new long[BATCH];
  private final long[] found = new long[BATCH];
  private long submitted;
  private int waiting;

  /**
   * With {@code lookFirst}, a batched get weeds out duplicates: worth it where batches are cheaper.
   */
  BatchedStream(IndexUnderTest.Session session, VerdictListener listener, boolean lookFirst) {
    this.session = session;
    this.listener = listener;
    this.lookFirst = lookFirst;
    Arrays.fill(found, ABSENT);
  }

  @Override
  public long submit(byte[] fingerprint, int offset, long value) {
    System.arraycopy(fingerprint, offset, keys, waiting * KEY_BYTES, KEY_BYTES);
    values[waiting++] = value;
    long ticket = submitted++;
    if (waiting == BATCH) {
      flush();
    }
    return ticket;
  }

  @Override
  public int waiting() {
    return waiting;
  }

  @Override
  public void flush() {
    if (lookFirst && waiting > 0) {
      session.getAll(keys, waiting, found);
    }
    for (int i = 0; i < waiting; i++) {
      long earlier = found[i];
      if (earlier == ABSENT) {
        System.arraycopy(keys, i * KEY_BYTES, key, 0, KEY_BYTES);
        earlier = session.putIfAbsent(key, values[i]);
      }
      listener.onVerdict(submitted - waiting + i, earlier);
    }
    waiting = 0;
  }

  @Override
  public void close() {
    flush();
  }
}
