package dev.whorl.device.io;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;

/** Locks on ranges of blocks, granted in the order in which they were asked for. */
final class RangeLocks {
  /** A held lock. */
  final class Held implements AutoCloseable {
    private final long first;
    private final long end;
    private final boolean exclusive;

    private Held(long first, long end, boolean exclusive) {
      this.first = first;
      this.end = end;
      this.exclusive = exclusive;
    }

    private boolean excludes(Held other) {
      return (exclusive || other.exclusive) && first < other.end && other.first < end;
    }

    @Override
    public void close() {
      lock.lock();
      try {
        queue.remove(this);
        released.signalAll();
      } finally {
        lock.unlock();
      }
    }
  }

  private final ReentrantLock lock = new ReentrantLock();
  private final Condition released = lock.newCondition();

  /** Those that are held and those that wait: one for each thread at most, so a scan is short. */
  private final List<Held> queue = new ArrayList<>();

  /** Waits for all earlier locks that conflict. An interrupt does not end the wait. */
  Held take(long first, long count, boolean exclusive) {
    Held wanted = new Held(first, first + count, exclusive);
    lock.lock();
    try {
      queue.add(wanted);
      while (mustWait(wanted)) {
        released.awaitUninterruptibly();
      }
      return wanted;
    } finally {
      lock.unlock();
    }
  }

  private boolean mustWait(Held wanted) {
    for (int i = queue.indexOf(wanted) - 1; i >= 0; i--) {
      if (queue.get(i).excludes(wanted)) {
        return true;
      }
    }
    return false;
  }
}
