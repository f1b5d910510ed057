package dev.whorl.cli.command;

/**
 * Keeps the heap near what is in use, until it is closed. The serial collector lets the old
 * generation grow to its maximum, a quarter of the machine's memory, before it first collects it.
 * Entries of a queue or a cache live just long enough to get there, so memory would grow with the
 * number of files or containers.
 */
public final class HeapWatch implements AutoCloseable {
  private static final long SLACK_BYTES = 64 << 20;
  private static final long INTERVAL_MILLIS = 200;

  private final Thread thread;

  public HeapWatch() {
    thread = Thread.ofPlatform().name("whorl-heap").daemon().start(HeapWatch::watch);
  }

  private static void watch() {
    long limit = SLACK_BYTES;
    try {
      while (true) {
        Thread.sleep(INTERVAL_MILLIS);
        if (usedBytes() > limit) {
          System.gc();
          limit = 2 * usedBytes() + SLACK_BYTES;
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
