package dev.whorl.index.memtable;

import dev.whorl.index.log.Log;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.lookup.Counts;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The memtables of one log: the <em>active</em> one, and those that are frozen and wait for the
 * table. While one is frozen, writers are slowed a little more the fuller the active one gets, so
 * that they seldom have to stop.
 */
public final class Memtables implements AutoCloseable {
  private static final int FIRST_ENTRIES = 1 << 10;

  /**
   * The last quarter of the active memtable is divided into so many pauses. They grow with the
   * square of their number, to 4 ms.
   */
  private static final int PAUSES = 256;

  private static final long PAUSE_UNIT_NANOS = 61;

  /** A thread cannot park for less. */
  private static final long MIN_PAUSE_NANOS = 50_000;

  private final Log log;
  private final AtomicReference<@Nullable Memtable> spare = new AtomicReference<>();
  private final AtomicLong memoryBytes = new AtomicLong();
  private volatile Memtable oldest;
  private volatile Memtable active;

  // Writers race on these, which at worst skips or repeats a pause.
  private volatile long pause;
  private volatile long resumeNanos;

  /**
   * Starts at a position of the log.
   *
   * @param inherited a memtable that ends there, if the checkpoint had one
   * @param leastEntries what the first must hold, even if that is more than the maximum
   */
  public Memtables(
      Log log, long position, int maxEntries, int leastEntries, @Nullable Memtable inherited) {
    this.log = log;
    Memtable first = allocate(maxEntries, leastEntries);
    first.startAt(position);
    active = first;
    oldest = inherited == null ? first : inherited;
    if (inherited != null) {
      inherited.freeze(position, first);
      memoryBytes.addAndGet(inherited.memoryBytes());
    }
  }

  /** Memtables grow with the log, so that a small index stays small. */
  private Memtable allocate(int maxEntries, int leastEntries) {
    long grown = Math.max(FIRST_ENTRIES, 2 * Long.highestOneBit(log.count()));
    int entries = (int) Math.max(leastEntries, Math.min(maxEntries, grown));
    Memtable used = spare.getAndSet(null);
    if (used != null && used.capacity() == entries) {
      return used;
    }
    discard(used);
    Memtable fresh = new Memtable(entries);
    memoryBytes.addAndGet(fresh.memoryBytes());
    return fresh;
  }

  private void discard(@Nullable Memtable unused) {
    if (unused != null) {
      memoryBytes.addAndGet(-unused.memoryBytes());
      unused.close();
    }
  }

  public Memtable oldest() {
    return oldest;
  }

  public Memtable active() {
    return active;
  }

  public boolean hasFrozen() {
    return oldest.next() != null;
  }

  public long memoryBytes() {
    return memoryBytes.get();
  }

  /**
   * Freezes a memtable at the end of the log, unless another writer has. The caller does not hold
   * the log's lock.
   *
   * @param leastEntries what the next one must hold, even if that is more than the maximum
   * @param behindOthers whether to do so even if another is frozen
   */
  public void freeze(Memtable full, int maxEntries, int leastEntries, boolean behindOthers) {
    Memtable next = allocate(maxEntries, leastEntries);
    boolean used = false;
    log.lock();
    try {
      if (full.next() == null && (behindOthers || !hasFrozen())) {
        link(next, log.count());
        used = true;
      }
    } finally {
      log.unlock();
    }
    if (!used) {
      discard(spare.getAndSet(next));
    }
  }

  /** Freezes the active memtable at a position, for a caller who is alone. */
  public void freezeAt(long position, int maxEntries) {
    link(allocate(maxEntries, 0), position);
  }

  private void link(Memtable next, long position) {
    next.startAt(position);
    active.freeze(position, next);
    active = next;
  }

  /**
   * Drops the oldest, which the table has taken in, and returns what to do once no view holds it.
   */
  public Runnable dropOldest() {
    Memtable dropped = oldest;
    oldest = Objects.requireNonNull(dropped.next());
    return () -> {
      if (hasFrozen() || dropped.capacity() != active.capacity()) {
        discard(dropped);
      } else {
        dropped.clear();
        discard(spare.getAndSet(dropped));
      }
    };
  }

  /** Pauses a writer that is outrunning the background. */
  public void throttle(Counts counts) {
    Memtable table = active;
    long quarter = table.capacity() / 4;
    long excess = log.count() - table.start() - 3 * quarter;
    if (excess > 0 && hasFrozen()) {
      long number = Math.min(PAUSES, 1 + excess * PAUSES / quarter);
      long now = System.nanoTime();
      if (pause != table.start() + number) {
        pause = table.start() + number;
        resumeNanos = now + number * number * PAUSE_UNIT_NANOS;
      }
      if (resumeNanos - now >= MIN_PAUSE_NANOS) {
        LockSupport.parkNanos(this, resumeNanos - now);
        counts.add(Count.THROTTLED_NANOS, System.nanoTime() - now);
      }
    }
  }

  @Override
  public void close() {
    discard(spare.getAndSet(null));
    for (Memtable table = oldest; table != null; table = table.next()) {
      table.close();
    }
  }
}
