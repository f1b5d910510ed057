package dev.whorl.volume.path;

import dev.whorl.device.StorageException;
import dev.whorl.volume.collect.Collector;
import dev.whorl.volume.order.Delayed;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * The threads behind a volume. One settles and sweeps, every few seconds or when it is woken;
 * another collects after a crash. They ignore failures, which a client meets when it needs the same
 * work.
 */
final class Background implements AutoCloseable {
  private static final Duration INTERVAL = Duration.ofSeconds(5);

  private final ExecutorService threads =
      Executors.newThreadPerTaskExecutor(
          Thread.ofPlatform().name("whorl-volume").daemon().factory());
  private final Semaphore woken = new Semaphore(0);
  private final Delayed delayed;
  private final Collector collector;
  private volatile boolean stopped;

  Background(Delayed delayed, Collector collector) {
    this.delayed = delayed;
    this.collector = collector;
  }

  void start(boolean collects) {
    threads.execute(this::keepUp);
    if (collects) {
      threads.execute(() -> quietly(collector::collect));
    }
  }

  void wake() {
    if (woken.availablePermits() == 0) {
      woken.release();
    }
  }

  private void keepUp() {
    try {
      while (true) {
        var _ = woken.tryAcquire(INTERVAL.toMillis(), TimeUnit.MILLISECONDS);
        if (stopped) {
          return;
        }
        quietly(delayed::settle);
        quietly(collector::sweepIfDue);
        // Calls that came meanwhile were for the work that has just been done.
        if (woken.drainPermits() > 0 && stopped) {
          return;
        }
      }
    } catch (InterruptedException _) {
      // Only closing interrupts.
    }
  }

  private static void quietly(Runnable work) {
    try {
      work.run();
    } catch (StorageException | CancellationException _) {
      // See above.
    }
  }

  @Override
  public void close() {
    stopped = true;
    collector.cancel();
    woken.release();
    threads.close();
  }
}
