package dev.whorl.volume.collect;

import dev.whorl.volume.order.Committer;
import dev.whorl.volume.order.Delayed;
import dev.whorl.volume.page.Layout;
import dev.whorl.volume.table.Fingerprints;
import dev.whorl.volume.table.Tables;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Decides when garbage is worth freeing, and lets one sweep or collection run at a time.
 * Thread-safe.
 */
public final class Collector {
  /** A sweep needs a bit for each block where a recount needs 32. */
  private static final int SWEPT_PER_RECOUNTED = 32;

  private static final int MAX_DAMAGE_LINES = 100;

  private final Tables tables;
  private final Delayed delayed;
  private final Fingerprints index;
  private final Sweeper sweeper;
  private final int windowGroups;
  private final long leastGarbage;
  private final ReentrantLock running = new ReentrantLock();
  private final List<String> damage = new CopyOnWriteArrayList<>();

  /** The collections that run, or wait to. */
  private final AtomicInteger recounts = new AtomicInteger();

  private volatile boolean cancelled;

  /**
   * Makes a collector.
   *
   * @param windowGroups how many groups one walk of the map recounts
   * @param leastGarbage fewer blocks than this are freed only on a full disk
   */
  public Collector(
      Tables tables,
      Committer committer,
      Delayed delayed,
      Fingerprints index,
      int windowGroups,
      long leastGarbage) {
    this.tables = tables;
    this.delayed = delayed;
    this.index = index;
    this.windowGroups = windowGroups;
    this.leastGarbage = leastGarbage;
    sweeper = new Sweeper(tables, committer, index, SWEPT_PER_RECOUNTED * windowGroups);
  }

  /**
   * Whether an eighth of the file is garbage, or may be about to be. The caller locks the tables.
   */
  public boolean isDue() {
    return recounts.get() == 0 && waste() >= Math.max(leastGarbage, tables.counts.blocks() / 8);
  }

  /**
   * Whether a writer should wait for a sweep rather than grow the file. The caller locks the
   * tables.
   */
  public boolean isOverdue() {
    return recounts.get() == 0
        && tables.allocator.isExhausted()
        && (running.isLocked()
            || waste() >= Math.max(2 * leastGarbage, tables.counts.blocks() / 4));
  }

  private long waste() {
    return tables.counts.garbage + delayed.decrements();
  }

  /** Frees the garbage if there is enough, or on a full disk if there is any. */
  public void sweep(boolean diskIsFull) {
    running.lock();
    try {
      if (isWorthSweeping(diskIsFull)) {
        delayed.settle();
        if (isWorthSweeping(diskIsFull)) {
          sweeper.sweep();
        }
      }
    } finally {
      running.unlock();
    }
  }

  /** The same for the background, which must not wait for a collection. */
  public void sweepIfDue() {
    if (isWorthSweeping(false)) {
      sweep(false);
    }
  }

  private boolean isWorthSweeping(boolean diskIsFull) {
    synchronized (tables) {
      return diskIsFull ? waste() > 0 || !tables.counts.withGarbage.isEmpty() : isDue();
    }
  }

  /** Recounts every block, and sweeps. */
  public void collect() {
    recounts.incrementAndGet();
    running.lock();
    try {
      long losses = tables.losses();
      long blocks;
      synchronized (tables) {
        blocks = tables.counts.blocks();
      }
      long window = Layout.firstOf(windowGroups);
      for (long first = 0; first < blocks; first += window) {
        Tally tally = new Tally(first, (int) Math.min(window, blocks - first));
        new Recount(tables, delayed, index, tally, this::checkpoint, this::noteDamage).run();
      }
      sweeper.sweep();
      tables.collected(losses);
    } finally {
      recounts.decrementAndGet();
      running.unlock();
    }
  }

  private void noteDamage(String line) {
    if (damage.size() < MAX_DAMAGE_LINES) {
      damage.add(line);
    }
  }

  /** What collections have mended that no crash explains, since this was last called. */
  public List<String> takeDamage() {
    List<String> lines = List.copyOf(damage);
    damage.removeAll(lines);
    return lines;
  }

  /** Makes a collection end at its next step, with a {@link CancellationException}. */
  public void cancel() {
    cancelled = true;
  }

  private void checkpoint() {
    if (cancelled) {
      throw new CancellationException("the volume is closing");
    }
  }
}
