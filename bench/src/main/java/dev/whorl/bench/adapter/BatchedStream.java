package dev.whorl.bench.adapter;

import static dev.whorl.bench.adapter.IndexUnderTest.KEY_BYTES;

import dev.whorl.index.FingerprintStream;
import dev.whorl.index.VerdictListener;

/** A stream for an index that has none of its own. */
final class BatchedStream implements FingerprintStream {
  private static final int BATCH = 256;

  private final IndexUnderTest.Session session;
  private final VerdictListener listener;
  private final byte[] keys = new byte[BATCH * KEY_BYTES];
  private final long[] values = new long[BATCH];
  private final long[] earlier = new long[BATCH];
  private long submitted;
  private int waiting;

  BatchedStream(IndexUnderTest.Session session, VerdictListener listener) {
    this.session = session;
    this.listener = listener;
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
    if (waiting == 0) {
      return;
    }
    session.putAllIfAbsent(keys, waiting, values, earlier);
    for (int i = 0; i < waiting; i++) {
      listener.onVerdict(submitted - waiting + i, earlier[i]);
    }
    waiting = 0;
  }

  @Override
  public void close() {
    flush();
  }
}
