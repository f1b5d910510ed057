package dev.whorl.bench.run;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/**
 * Waits for the background work of this process to end. It watches from outside, so it needs no
 * help from the index. The caller's own thread does not count.
 */
public final class Idle {
  /** Two steps of the process's clock. */
  private static final long IDLE_CPU_NANOS = 20_000_000;

  private static final int READINGS_PER_PERIOD = 10;
  private static final Duration PATIENCE = Duration.ofHours(1);

  private Idle() {}

  /** Returns once the other threads have done no I/O, and next to no work, for {@code period}. */
  public static void await(Duration period) throws IOException {
    await(period, () -> LockSupport.parkNanos(period.toNanos() / READINGS_PER_PERIOD));
  }

  /** The same, calling {@code meanwhile} over and over. That should be short, and should pause. */
  public static void await(Duration period, Runnable meanwhile) throws IOException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    ProcessUsage lastBusy = ProcessUsage.ofOtherThreads();
    while (System.nanoTime() - deadline < 0) {
      long nextReading = System.nanoTime() + period.toNanos() / READINGS_PER_PERIOD;
      do {
        meanwhile.run();
      } while (System.nanoTime() - nextReading < 0);
      ProcessUsage now = ProcessUsage.ofOtherThreads();
      ProcessUsage used = now.since(lastBusy);
      if (used.cpuNanos() > IDLE_CPU_NANOS || used.readBytes() > 0 || used.writtenBytes() > 0) {
        lastBusy = now;
      } else if (used.wallNanos() >= period.toNanos()) {
        return;
      }
    }
    throw new IOException("background work has not ended in " + PATIENCE.toMinutes() + " minutes");
  }
}
