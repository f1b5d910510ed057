package dev.whorl.volume.order;

import java.time.Duration;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Lets callers who wait for durability share a commit, and so its page writes. The first of them
 * leads, and may hold the commit back for a moment: the paper's anticipatory delay. It waits only
 * for as many callers as were about during the last commit, so one who is alone never waits.
 */
public final class Merger {
  private final Runnable commit;
  private final long delayNanos;
  private final ReentrantLock lock = new ReentrantLock();
  private final Condition arrived = lock.newCondition();
  private final Condition ended = lock.newCondition();
  private long begun;
  private long completed;
  private boolean led;

  /** The callers since the last commit began. */
  private int waiting;

  private int expected;

  public Merger(Runnable commit, Duration delay) {
    this.commit = commit;
    delayNanos = delay.toNanos();
  }

  /** Returns when a commit that began after the call has ended. */
  public void await() {
    lock.lock();
    try {
      long needed = begun + 1;
      if (++waiting >= expected) {
        arrived.signal();
      }
      while (completed < needed) {
        if (led) {
          ended.awaitUninterruptibly();
        } else {
          lead();
        }
      }
    } finally {
      lock.unlock();
    }
  }

  private void lead() {
    led = true;
    anticipate();
    begun++;
    int served = waiting;
    waiting = 0;
    lock.unlock();
    try {
      commit.run();
    } finally {
      lock.lock();
      expected = served + waiting;
      led = false;
      ended.signalAll();
    }
    completed = begun;
  }

  private void anticipate() {
    try {
      for (long left = delayNanos; left > 0 && waiting < expected; ) {
        left = arrived.awaitNanos(left);
      }
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
    }
  }
}
