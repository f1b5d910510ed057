package dev.whorl.device.io;

import java.util.ArrayDeque;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Keeps many reads in flight without native code: helper threads each block in one. The caller
 * reads too, so a batch finishes even when no helper is free. Helpers are daemons that end when
 * they have been idle for a while.
 *
 * <p>Callers share {@link #MAX_THREADS} evenly, themselves included. So the first cannot take every
 * helper, and callers that are many enough to fill the device's queue wake none.
 */
final class ParallelReads {
  /** Past about 16 threads a core, context switches cost more than the deeper queue gains. */
  static final int MAX_THREADS =
      Math.clamp(16L * Runtime.getRuntime().availableProcessors(), 32, 64);

  private static final int MAX_HELPERS = MAX_THREADS - 1;
  private static final long IDLE_NANOS = TimeUnit.SECONDS.toNanos(5);

  /** Guards itself and {@link #started}. */
  private static final ArrayDeque<Helper> IDLE = new ArrayDeque<>(MAX_HELPERS + 1);

  /** The batches that are running and could use helpers. */
  private static final AtomicInteger CALLERS = new AtomicInteger();

  private static int started;

  private ParallelReads() {}

  static void run(DiskFile file, ReadBatch batch, int inFlight) {
    batch.next.set(0);
    batch.failure = null;
    int wanted = Math.min(inFlight, batch.size());
    if (wanted > 1) {
      workWithHelpers(file, batch, wanted);
    } else {
      work(file, batch);
    }
    switch (batch.failure) {
      case null -> {}
      case Error error -> throw error;
      case Throwable unchecked -> throw (RuntimeException) unchecked;
    }
  }

  private static void workWithHelpers(DiskFile file, ReadBatch batch, int wanted) {
    int threads = Math.min(wanted, MAX_THREADS / CALLERS.incrementAndGet());
    try {
      // A helper may finish the batch's last read before the next one has been woken.
      for (int i = 1; i < threads && batch.next.get() < batch.size() - 1; i++) {
        Helper helper = recruit();
        if (helper == null) {
          break;
        }
        batch.helpers.incrementAndGet();
        helper.assign(file, batch);
      }
      work(file, batch);
    } finally {
      awaitHelpers(batch);
      CALLERS.decrementAndGet();
    }
  }

  private static void awaitHelpers(ReadBatch batch) {
    boolean interrupted = false;
    while (batch.helpers.get() > 0) {
      interrupted |= Thread.interrupted();
      LockSupport.park(batch);
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private static void work(DiskFile file, ReadBatch batch) {
    for (int read; (read = batch.next.getAndIncrement()) < batch.size(); ) {
      try {
        batch.run(file, read);
      } catch (RuntimeException | Error e) {
        batch.failure = e;
      }
    }
  }

  private static @Nullable Helper recruit() {
    synchronized (IDLE) {
      if (!IDLE.isEmpty() || started == MAX_HELPERS) {
        return IDLE.pollFirst();
      }
      started++;
    }
    // Starting a thread is slow, and other callers need the lock meanwhile.
    try {
      Helper helper = new Helper();
      helper.thread.start();
      return helper;
    } catch (OutOfMemoryError _) {
      // The process may have no more threads. Those that it has will finish the batch.
      synchronized (IDLE) {
        started--;
      }
      return null;
    }
  }

  private static final class Helper implements Runnable {
    final Thread thread =
        Thread.ofPlatform()
            .name("whorl-read")
            .daemon()
            .stackSize(256 << 10)
            .inheritInheritableThreadLocals(false)
            .unstarted(this);
    private @Nullable DiskFile file;
    private @Nullable Thread caller;
    private volatile @Nullable ReadBatch batch;

    void assign(DiskFile file, ReadBatch batch) {
      this.file = file;
      this.caller = Thread.currentThread();
      this.batch = batch;
      LockSupport.unpark(thread);
    }

    @Override
    public void run() {
      for (ReadBatch job; (job = awaitJob()) != null; ) {
        work(Objects.requireNonNull(file), job);
        Thread waiting = caller;
        file = null;
        caller = null;
        batch = null;
        synchronized (IDLE) {
          IDLE.addFirst(this);
        }
        if (job.helpers.decrementAndGet() == 0) {
          LockSupport.unpark(waiting);
        }
      }
    }

    private @Nullable ReadBatch awaitJob() {
      long deadline = System.nanoTime() + IDLE_NANOS;
      while (batch == null) {
        if (System.nanoTime() - deadline > 0) {
          synchronized (IDLE) {
            if (IDLE.remove(this)) {
              started--;
              return null;
            }
          }
        }
        var _ = Thread.interrupted();
        LockSupport.parkNanos(this, IDLE_NANOS);
      }
      return batch;
    }
  }
}
