package dev.whorl.index.engine;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.store.Background;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Decides when to compact, and disposes of the generation that a compaction leaves over. All but
 * {@link #hold} is for the holder of the step lock.
 */
final class Compactor {
  /** Fewer dead records than this are not worth a compaction. */
  private static final long TOLERATED_DEAD_RECORDS = 4096;

  /** The steps that a compaction gets in a row while writers gain on it. */
  private static final int CATCH_UP_STEPS = 32;

  private final Setting setting;
  private final Views views;
  private final Scheduler scheduler;
  private final Background background;
  private final AtomicInteger holds = new AtomicInteger();
  private volatile @Nullable Compaction running;
  private @Nullable CompletableFuture<Boolean> request;
  private long afterDeadRecords = TOLERATED_DEAD_RECORDS;

  /**
   * Set until the files of the generation that is left over are gone, since the next compaction
   * needs their names.
   */
  private volatile boolean disposing;

  Compactor(Setting setting, Views views, Scheduler scheduler, Background background) {
    this.setting = setting;
    this.views = views;
    this.scheduler = scheduler;
    this.background = background;
  }

  /** Keeps compactions that nobody asked for from going on, until the result is run. */
  Runnable hold() {
    holds.incrementAndGet();
    return () -> {
      holds.decrementAndGet();
      scheduler.wake();
    };
  }

  /**
   * Asks for a compaction that begins now. The result completes when that has switched and
   * committed.
   */
  CompletableFuture<Boolean> request() {
    abandon();
    CompletableFuture<Boolean> result = new CompletableFuture<>();
    request = result;
    return result;
  }

  boolean isDisposing() {
    return disposing;
  }

  int extraSteps() {
    Compaction compaction = running;
    return compaction != null && compaction.isBehind() ? CATCH_UP_STEPS : 0;
  }

  long memoryBytes() {
    Compaction compaction = running;
    return compaction == null ? 0 : compaction.to.memoryBytes();
  }

  /**
   * Does a step, and returns false if there is none. It tells of a new generation as soon as
   * callers use that.
   */
  boolean step(Generation current, Consumer<Generation> onSwitch) {
    CompletableFuture<Boolean> asked = request != null && !request.isDone() ? request : null;
    if (asked == null && holds.get() > 0) {
      return false;
    }
    Compaction compaction = running;
    if (compaction == null && (disposing || (asked == null && !isDue(current)))) {
      return false;
    }
    try {
      if (compaction == null) {
        begin(current);
        return true;
      }
      compaction.step();
      if (compaction.hasSwitched()) {
        onSwitch.accept(compaction.to);
        setting.counts().add(Count.COMPACTIONS, 1);
        finish(compaction);
        if (asked != null) {
          asked.complete(true);
        }
      }
    } catch (StorageException e) {
      abandon();
      // The old log still serves. Trying again at once would copy it again and again.
      afterDeadRecords = Math.max(afterDeadRecords, current.dead.count() * 5 / 4);
      if (asked != null) {
        asked.completeExceptionally(e);
      } else if (!(e instanceof DiskFullException || e instanceof DamagedException)) {
        throw e;
      }
    } catch (RuntimeException | Error e) {
      abandon();
      throw e;
    }
    return true;
  }

  /** A third of the log is dead, which bounds both the waste and the work for each change. */
  private boolean isDue(Generation current) {
    long dead = current.dead.count();
    return dead >= afterDeadRecords && dead >= current.size() / 2;
  }

  private void begin(Generation current) {
    // This also gives the log its name, if the last compaction failed to.
    current.log.commit();
    try {
      running = new Compaction(setting, current, views, background);
    } catch (RuntimeException e) {
      deleteUnfinished(!current.log.identity().alternate());
      throw e;
    }
  }

  private void finish(Compaction compaction) {
    running = null;
    afterDeadRecords = TOLERATED_DEAD_RECORDS;
    compaction.end();
    boolean installed = false;
    try {
      compaction.to.table.takeOver();
      compaction.to.log.commit();
      installed = true;
    } finally {
      boolean alternate = compaction.from.log.identity().alternate();
      dispose(
          compaction.from, installed ? () -> setting.files().deleteDerived(alternate) : () -> {});
    }
  }

  /** Gives up the compaction that is running, if there is one. */
  void abandon() {
    Compaction compaction = running;
    if (compaction != null) {
      running = null;
      compaction.end();
      compaction.to.table.standDown();
      dispose(compaction.to, () -> deleteUnfinished(compaction.to.log.identity().alternate()));
    }
  }

  private void deleteUnfinished(boolean alternate) {
    setting.files().disk().delete(setting.files().newLog());
    setting.files().deleteDerived(alternate);
  }

  /**
   * Unmapping and deleting gigabytes cannot be divided into steps, so it gets a thread of its own.
   */
  private void dispose(Generation generation, Runnable deletion) {
    disposing = true;
    Runnable disposal =
        () -> {
          try {
            generation.close();
            deletion.run();
          } catch (RuntimeException e) {
            scheduler.fail(e);
          } finally {
            disposing = false;
            scheduler.wake();
          }
        };
    views.retire(
        scheduler.hasThread()
            ? () -> Thread.ofPlatform().name("whorl-index-cleanup").daemon().start(disposal)
            : disposal);
  }
}
