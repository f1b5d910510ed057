package dev.whorl.index.engine;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.VerdictListener;
import dev.whorl.index.log.Keys;
import dev.whorl.index.lookup.Probe;
import java.util.Objects;

/** A stream under eager lookup. */
final class IndexStream implements FingerprintStream {
  private final Keeper keeper;
  private final Keys keys;
  private final VerdictListener listener;
  private final Probe probe = new Probe();
  private final Keeper.Step submit = this::submitStep;
  private long tickets;
  private boolean closed;

  IndexStream(Keeper keeper, VerdictListener listener) {
    this.keeper = keeper;
    this.keys = keeper.keys();
    this.listener = listener;
  }

  @Override
  public long submit(byte[] fingerprint, int offset, long value) {
    if (closed) {
      throw new IllegalStateException("the stream is closed");
    }
    Objects.checkFromIndexSize(offset, keys.bytes(), fingerprint.length);
    long earlier = keeper.write(submit, fingerprint, offset, Index.checkedValue(value));
    long ticket = tickets++;
    listener.onVerdict(ticket, earlier);
    return ticket;
  }

  private long submitStep(Generation generation, byte[] key, int offset, long value) {
    long hash = keys.hash(key, offset);
    if (generation.finder().find(probe, hash, key, offset)) {
      return probe.value;
    }
    generation.makeRoom(hash);
    generation.add(hash, key, offset, Index.checkedValue(listener.valueFor(tickets, value)));
    return FingerprintIndex.ABSENT;
  }

  @Override
  public int waiting() {
    return 0;
  }

  @Override
  public void flush() {}

  @Override
  public void close() {
    closed = true;
  }
}
