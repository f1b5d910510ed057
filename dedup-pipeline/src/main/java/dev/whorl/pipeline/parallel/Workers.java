package dev.whorl.pipeline.parallel;

import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Supplier;

/**
 * Threads that start tasks in the order given, so a task may wait for an earlier one. The queue has
 * no bound: each stage bounds what it has in flight.
 */
public final class Workers implements AutoCloseable {
  private final ExecutorService executor;
  private final int threads;
  private volatile boolean closed;

  public Workers(String name, int threads) {
    this.threads = threads;
    executor =
        Executors.newFixedThreadPool(
            threads, Thread.ofPlatform().name(name + "-", 1).daemon().factory());
  }

  /** How many tasks a stage should have in flight so that no thread runs dry. */
  public int window() {
    return 2 * threads + 2;
  }

  public <T> Future<T> submit(Supplier<T> task) {
    return executor.submit(
        () -> {
          if (closed) {
            throw new CancellationException("closed");
          }
          return task.get();
        });
  }

  /**
   * Waits for a task, and throws what it threw.
   *
   * @throws CancellationException if this thread is interrupted; the flag stays set
   */
  public static <T> T await(Future<T> task) {
    try {
      if (Thread.currentThread().isInterrupted()) {
        throw new CancellationException("interrupted");
      }
      return task.get();
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
      throw new CancellationException("interrupted");
    } catch (ExecutionException e) {
      switch (e.getCause()) {
        case RuntimeException cause -> throw cause;
        case Error cause -> throw cause;
        case null, default -> throw new IllegalStateException(e);
      }
    }
  }

  /** Sleeps, and throws as {@link #await} does. */
  public static void sleep(Duration time) {
    try {
      Thread.sleep(time);
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
      throw new CancellationException("interrupted");
    }
  }

  /** Drops the tasks that have not started, interrupts the others and waits for them. */
  @Override
  public void close() {
    closed = true;
    executor.shutdownNow();
    executor.close();
  }
}
