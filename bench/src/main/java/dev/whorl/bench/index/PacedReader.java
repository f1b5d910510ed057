package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexUnderTest.Session;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;

/** Gets scattered keys while a {@link BulkChange} goes on, and times and checks every call. */
final class PacedReader {
  /** Short enough to meet any stall that matters, and long enough to leave the core to others. */
  private static final long PAUSE_NANOS = 1_000_000;

  private final byte[] key = Keys.buffer(1);
  private final Session session;
  private final long keys;
  private final BulkChange change;
  private final LongSupplier done;
  private final SplittableRandom random;
  private long longestNanos;

  /** {@code done} gives the number of changes that have returned. */
  PacedReader(Session session, long keys, BulkChange change, LongSupplier done) {
    this.session = session;
    this.keys = keys;
    this.change = change;
    this.done = done;
    this.random = new SplittableRandom(change.workload().toString().hashCode());
  }

  /** Makes one call, and pauses. */
  void step() {
    long n = random.nextLong(keys);
    Keys.write(n, key);
    long doneBefore = done.getAsLong();
    long start = System.nanoTime();
    long answer = session.get(key);
    longestNanos = Math.max(longestNanos, System.nanoTime() - start);
    // The change that is under way may be visible already.
    long begunAfter = Math.min(change.count(), done.getAsLong() + 1);
    if (answer != change.value(n, begunAfter)) {
      Answers.expect(n, answer, change.value(n, doneBefore));
    }
    LockSupport.parkNanos(PAUSE_NANOS);
  }

  long longestNanos() {
    return longestNanos;
  }
}
