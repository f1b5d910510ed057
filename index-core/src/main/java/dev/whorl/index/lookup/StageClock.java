package dev.whorl.index.lookup;

/**
 * Charges time to the stages of a lookup, when that was asked for. One thread uses it at a time.
 */
final class StageClock {
  private final Counts counts;
  private final boolean running;
  private long last;

  StageClock(Counts counts, boolean running) {
    this.counts = counts;
    this.running = running;
  }

  void start() {
    if (running) {
      last = System.nanoTime();
    }
  }

  /** Charges the time since the last call to a stage. */
  void charge(Count stage) {
    if (running) {
      long now = System.nanoTime();
      counts.add(stage, now - last);
      last = now;
    }
  }
}
