package dev.whorl.index.log;

import java.util.Iterator;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Lets all threads that wait for durability share one flush. The first becomes the <em>leader</em>
 * and flushes all that has been appended. Those who come meanwhile park, and one of them leads the
 * next flush. No lock is held, so nobody else waits.
 */
final class GroupCommit {
  private record Waiter(Thread thread, long records) {}

  private final LongSupplier flush;
  private final AtomicBoolean led = new AtomicBoolean();
  private final Queue<Waiter> waiters = new ConcurrentLinkedQueue<>();
  private volatile long durable;

  /** Takes the leader's work, which returns the number of records that it has made durable. */
  GroupCommit(LongSupplier flush, long durable) {
    this.flush = flush;
    this.durable = durable;
  }

  /** Makes the next caller flush, even if nothing has been appended. There may be no leader. */
  void forget() {
    durable = -1;
  }

  /** Returns once so many records are durable. An interrupt does not end the wait. */
  void await(long records) {
    boolean interrupted = false;
    Waiter waiter = null;
    try {
      while (durable < records) {
        if (led.compareAndSet(false, true)) {
          waiter = leave(waiter);
          lead(records);
        } else if (waiter == null) {
          // The next round looks again before parking, so that no wake-up is lost.
          waiter = new Waiter(Thread.currentThread(), records);
          waiters.add(waiter);
        } else {
          interrupted |= Thread.interrupted();
          LockSupport.park(this);
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private @Nullable Waiter leave(@Nullable Waiter waiter) {
    if (waiter != null) {
      waiters.remove(waiter);
    }
    return null;
  }

  private void lead(long records) {
    try {
      if (durable < records) {
        durable = flush.getAsLong();
      }
    } finally {
      stepDown();
    }
  }

  /** Leads a flush that nobody waits for, unless one is under way. */
  void flushUnlessLed() {
    if (led.compareAndSet(false, true)) {
      lead(Long.MAX_VALUE);
    }
  }

  /** Runs an action in the place of a leader, unless there is one. */
  void between(Runnable action) {
    if (led.compareAndSet(false, true)) {
      try {
        action.run();
      } finally {
        stepDown();
      }
    }
  }

  /**
   * Wakes those who are served, and one of the others to lead. After a failure, each meets it in
   * turn.
   */
  private void stepDown() {
    led.set(false);
    boolean leaderWoken = false;
    for (Iterator<Waiter> all = waiters.iterator(); all.hasNext(); ) {
      Waiter waiter = all.next();
      if (waiter.records <= durable) {
        all.remove();
        LockSupport.unpark(waiter.thread);
      } else if (!leaderWoken) {
        leaderWoken = true;
        LockSupport.unpark(waiter.thread);
      }
    }
  }
}
