package dev.whorl.cli.command;

import java.util.function.LongUnaryOperator;

/**
 * Keeps the heap near what is in use, until it is closed. The serial collector lets the old
 * generation grow to its maximum, a quarter of the machine's memory, before it first collects it.
 * Entries of a queue or a cache live just long enough to get there, so memory would grow with the
 * number of files or requests.
 */
public final class HeapWatch implements AutoCloseable {
  private static final long SLACK_BYTES = 64 << 20;
  private static final long INTERVAL_MILLIS = 200;

  private final Thread thread;

  public HeapWatch() {
    this(live -> 2 * live + SLACK_BYTES);
  }

  private HeapWatch(LongUnaryOperator limitFor) {
    thread = Thread.ofPlatform().name("whorl-heap").daemon().start(() -> watch(limitFor));
  }

  /** For a restore or a server, where much passes through the heap but little is alive at once. */
  public static HeapWatch tight() {
    return new HeapWatch(live -> Math.max(SLACK_BYTES / 2, live + live / 2 + SLACK_BYTES / 8));
  }

  private static void watch(LongUnaryOperator limitFor) {
    long limit = limitFor.applyAsLong(0);
    try {
      while (true) {
        Thread.sleep(INTERVAL_MILLIS);
        if (usedBytes() > limit) {
          System.gc();
          limit = limitFor.applyAsLong(usedBytes());
        }
      }
    } catch (InterruptedException _) {
      // The command is done.
    }
  }

  private static long usedBytes() {
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }

  @Override
  public void close() {
    thread.interrupt();
  }
}
