package dev.whorl.index.engine;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Has the background's steps run when there is work, and keeps a failure for the next caller. */
final class Scheduler {
  /** What is scheduled. */
  interface Work {
    /** Does one step, and returns false if there is none. */
    boolean step(boolean idle);

    /** A number that moves when the index changes. */
    long changes();

    /** Whether something waits only for callers to leave their views. */
    boolean awaitsCallers();
  }

  /** An index that has not changed for this long is idle. */
  private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(1);
  private static final long LINGER_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Driver driver;
  private final AtomicBoolean running = new AtomicBoolean();
  private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
  private volatile @Nullable Work work;
  private volatile @Nullable Thread thread;
  private volatile boolean woken;

  Scheduler(Driver driver) {
    this.driver = driver;
  }

  boolean hasThread() {
    return driver == Driver.THREAD;
  }

  void start(Work steps) {
    work = steps;
    woken = false;
    wake();
  }

  void stop() {
    work = null;
    LockSupport.unpark(thread);
  }

  void wake() {
    if (!woken) {
      woken = true;
      keepRunning();
      LockSupport.unpark(thread);
    }
  }

  private void keepRunning() {
    if (hasThread() && !running.get() && work != null && running.compareAndSet(false, true)) {
      Thread fresh =
          Thread.ofPlatform()
              .name("whorl-index")
              .daemon()
              .inheritInheritableThreadLocals(false)
              .unstarted(this::run);
      thread = fresh;
      fresh.start();
    }
  }

  /**
   * Throws what has failed in the background since it was last asked, and lets the work be tried
   * again.
   */
  void beforeChange() {
    keepRunning();
    if (failure.get() != null) {
      switch (failure.getAndSet(null)) {
        case null -> {}
        case Error error -> throw error;
        case Throwable unchecked -> throw (RuntimeException) unchecked;
      }
    }
  }

  /** For a caller who holds no pin any more. */
  void afterCall() {
    if (driver == Driver.CALLER && woken) {
      woken = false;
      settle(false);
    }
  }

  /** Runs steps until there is none. */
  void settle(boolean idle) {
    Steps.exhaust(() -> step(idle));
  }

  /** Runs a step, unless a failure waits for a caller. */
  boolean step(boolean idle) {
    Work steps = work;
    try {
      return steps != null && failure.get() == null && steps.step(idle);
    } catch (RuntimeException e) {
      fail(e);
      return false;
    }
  }

  void fail(Throwable cause) {
    failure.compareAndSet(null, cause);
  }

  private void run() {
    do {
      try {
        runUntilQuiet();
      } catch (Error e) {
        fail(e);
      }
      running.set(false);
    } while (woken && work != null && running.compareAndSet(false, true));
  }

  private void runUntilQuiet() {
    long changes = -1;
    long changed = System.nanoTime();
    long busy = changed;
    for (Work steps; (steps = work) != null; ) {
      woken = false;
      long now = System.nanoTime();
      if (changes != steps.changes()) {
        changes = steps.changes();
        busy = changed = now;
      }
      if (step(now - changed >= TICK_NANOS)) {
        busy = now;
      } else if (!woken) {
        boolean polls = failure.get() == null && steps.awaitsCallers();
        if (!polls && now - busy > LINGER_NANOS) {
          return;
        }
        var _ = Thread.interrupted();
        LockSupport.parkNanos(this, polls ? POLL_NANOS : TICK_NANOS);
      }
    }
  }
}
