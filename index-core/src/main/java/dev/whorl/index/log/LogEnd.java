package dev.whorl.index.log;

import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * The numbers that every change moves. They have a cache line to themselves, since whatever shared
 * it would have to be fetched anew by all other threads after each change.
 */
final class LogEnd {
  private static final int PUBLISHED = 8;
  private static final int STAGED = 9;
  private static final int LIVE = 10;

  private final AtomicLongArray cells = new AtomicLongArray(19);

  LogEnd(long records) {
    stage(records);
    cells.set(PUBLISHED, records);
  }

  long published() {
    return cells.get(PUBLISHED);
  }

  long staged() {
    VarHandle.acquireFence();
    return cells.get(STAGED);
  }

  long live() {
    return cells.get(LIVE);
  }

  void stage(long records) {
    cells.setRelease(STAGED, records);
  }

  void publish(long records, long liveEntries) {
    cells.setRelease(LIVE, liveEntries);
    cells.setRelease(PUBLISHED, records);
  }
}
