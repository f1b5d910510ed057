package dev.whorl.bench.index;

import static dev.whorl.bench.adapter.IndexUnderTest.ABSENT;

import dev.whorl.bench.adapter.ServerIndex.ServerSession;
import java.util.function.LongUnaryOperator;

/**
 * A change of the keys from number 0 up, one call each, in their order of insertion.
 *
 * @param workload {@code load}, {@code overwrite} or {@code remove}
 * @param count how many keys it is to change
 * @param before the value of each key before the change
 */
record BulkChange(Workload workload, long count, LongUnaryOperator before) {
  private static final long OVERWRITTEN = 1L << 55;

  static BulkChange load(long keys) {
    return new BulkChange(Workload.LOAD, keys, _ -> ABSENT);
  }

  /**
   * Three fifths of the keys. Half would leave just a third of Whorl's log dead at the very end,
   * and so keep its compaction out of the measurement.
   */
  static BulkChange overwrite(long keys, LongUnaryOperator before) {
    return new BulkChange(Workload.OVERWRITE, Math.ceilDiv(3 * keys, 5), before);
  }

  static BulkChange remove(long keys, LongUnaryOperator before) {
    return new BulkChange(Workload.REMOVE, Math.ceilDiv(keys, 2), before);
  }

  /** Changes key {@code n}, whose bytes are given, and returns the index's answer. */
  long apply(ServerSession session, long n, byte[] key) {
    return switch (workload) {
      case LOAD -> session.insert(key, after(n));
      case OVERWRITE -> session.overwrite(key, after(n));
      default -> session.remove(key);
    };
  }

  /** The value of key {@code n} once {@code done} keys have been changed. */
  long value(long n, long done) {
    return n < done ? after(n) : before.applyAsLong(n);
  }

  private long after(long n) {
    return switch (workload) {
      case LOAD -> n;
      case OVERWRITE -> OVERWRITTEN + n;
      default -> ABSENT;
    };
  }
}
