package dev.whorl.index.engine;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.io.Disk;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.log.FullDisk;
import dev.whorl.index.log.Log;
import dev.whorl.index.store.Background;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The background's side of an index: it owns the current generation, and changes it one step at a
 * time under the <em>step lock</em>. A caller takes that lock only to help with a flush, or to
 * compact, rebuild or close.
 */
final class Maintenance implements Scheduler.Work, Background, ViewSource {

  /**
   * Steps that {@link #compact} spends on what follows from a compaction, such as a smaller filter.
   */
  private static final int STEPS_AFTER_COMPACTION = 64;

  final Compactor compactor;

  private final Setting setting;
  private final Views views;
  private final Scheduler scheduler;
  private final Turns turns;
  private final ActivityFile activity;
  private final ReentrantLock stepLock = new ReentrantLock(true);
  private final ReentrantLock compacting = new ReentrantLock();
  private final List<String> repairs = new CopyOnWriteArrayList<>();

  /** Null when closed, and after a rebuild that failed; the next call then tries again. */
  private volatile @Nullable Generation generation;

  /** The log while there is no generation. */
  private @Nullable Log orphan;

  private volatile boolean awaitsCallers;
  private long replayedRecords;
  private long nextRebuildRecords;

  Maintenance(Setting setting, Views views, Scheduler scheduler) {
    this.setting = setting;
    this.views = views;
    this.scheduler = scheduler;
    this.compactor = new Compactor(setting, views, scheduler, this);
    this.activity = new ActivityFile(setting.files(), setting.counts());
    this.turns = new Turns(setting, compactor, next -> generation = next);
  }

  /** Takes over a log, and makes its first generation. */
  void open(Log log) {
    orphan = log;
    try {
      try {
        recover(false);
      } catch (RebuildNeeded fault) {
        rebuild(fault);
      }
    } catch (RuntimeException | Error e) {
      log.close();
      throw e;
    }
    scheduler.start(this);
  }

  private void recover(boolean anew) {
    Log log = Objects.requireNonNull(orphan);
    Recovery recovery = new Recovery(setting, log, views, this);
    SlowOperation timed = SlowOperation.begin();
    try {
      generation = recovery.run(anew);
    } catch (InternalError e) {
      log.checkLength();
      throw new DamagedException(
          setting.files().directory().toString(),
          "a mapped file cannot be read: " + e.getMessage());
    }
    timed.end(anew ? "rebuild" : "recovery", setting);
    replayedRecords = replayedRecords == 0 ? recovery.replayedRecords() : replayedRecords;
    orphan = null;
    log.close();
    publish();
  }

  @Override
  public long replayedRecords() {
    return replayedRecords;
  }

  @Override
  public long memoryBytes() {
    return compactor.memoryBytes();
  }

  @Override
  public int toleratedFaults() {
    return 1;
  }

  /** Adds to what has been rebuilt. */
  void noteRebuilt(String fault) {
    repairs.add(fault + "; rebuilt from the log");
  }

  @Override
  public List<String> repairs() {
    return List.copyOf(repairs);
  }

  @Override
  public void retire(Runnable release) {
    views.retire(release);
  }

  @Override
  public void wake() {
    scheduler.wake();
  }

  @Override
  public long changes() {
    Generation current = generation;
    return current == null ? 0 : current.log.count();
  }

  @Override
  public boolean awaitsCallers() {
    return awaitsCallers;
  }

  @Override
  public boolean step(boolean idle) {
    stepLock.lock();
    try {
      if (generation == null) {
        return false;
      }
      boolean worked = nextStep(idle);
      if (scheduler.hasThread()) {
        activity.writeIfDue();
      }
      // What a step that was put off leaves to be freed is no reason to try it again at once.
      return (reclaim() && !turns.wasPutOff()) || worked;
    } catch (RebuildNeeded fault) {
      rebuildUnasked(fault);
      return true;
    } catch (InternalError fault) {
      rebuildUnasked(Objects.requireNonNull(generation).explain(fault));
      return true;
    } finally {
      stepLock.unlock();
    }
  }

  /**
   * A fault that comes straight back goes to a caller, or a failing device would keep all of them
   * waiting for rebuilds.
   */
  private void rebuildUnasked(RebuildNeeded fault) {
    if (changes() < nextRebuildRecords) {
      nextRebuildRecords = 0;
      throw setting.stillDamaged(fault);
    }
    rebuild(fault);
    nextRebuildRecords = changes() + changes() / 16 + 1;
  }

  private boolean reclaim() {
    boolean freed = views.reclaim();
    awaitsCallers = views.hasRetired();
    return freed;
  }

  private boolean nextStep(boolean idle) {
    boolean worked = true;
    try {
      worked = turns.step(Objects.requireNonNull(generation), idle);
      return worked;
    } finally {
      if (worked || views.isRetiring()) {
        publish();
      }
    }
  }

  private void publish() {
    views.publish(Objects.requireNonNull(generation).view());
  }

  /** Does a step of a flush for a writer that has run out of room, and holds a pin. */
  void helpFlush(Generation current) {
    boolean interrupted = false;
    try {
      // Whoever rebuilds or closes holds the lock while waiting for this writer's pin.
      for (boolean locked = false; !locked; ) {
        if (current.superseded) {
          throw new StaleView();
        }
        try {
          locked = stepLock.tryLock(20, TimeUnit.MILLISECONDS);
        } catch (InterruptedException _) {
          interrupted = true;
        }
        if (!locked && !current.memtables.hasFrozen()) {
          return;
        }
      }
      flushLocked(current);
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private void flushLocked(Generation current) {
    try {
      if (!current.superseded) {
        var _ = current.flush();
      }
    } catch (DiskFullException e) {
      throw FullDisk.measured(
          setting.files().disk(),
          setting.files().table(current.log.identity().alternate()),
          current.memtables.oldest().memoryBytes(),
          e);
    } finally {
      try {
        if (!current.superseded) {
          publish();
          var _ = reclaim();
        }
      } finally {
        stepLock.unlock();
      }
    }
  }

  /** Compacts on the caller's thread, in turn with the other steps. */
  void compact() {
    compacting.lock();
    try {
      CompletableFuture<Boolean> done = request();
      try {
        while (!done.isDone() || compactor.isDisposing()) {
          scheduler.beforeChange();
          if (!scheduler.step(false)) {
            awaitView(null, null);
            Views.pause();
          }
        }
      } finally {
        done.cancel(false);
      }
      if (done.isCompletedExceptionally()) {
        throw (RuntimeException) done.exceptionNow();
      }
      int steps = 0;
      while (steps < STEPS_AFTER_COMPACTION && scheduler.step(false)) {
        steps++;
      }
    } finally {
      compacting.unlock();
    }
  }

  private CompletableFuture<Boolean> request() {
    stepLock.lock();
    try {
      CompletableFuture<Boolean> done = compactor.request();
      if (generation != null) {
        publish();
      }
      return done;
    } finally {
      stepLock.unlock();
    }
  }

  @Override
  public void awaitView(@Nullable View faulty, @Nullable RebuildNeeded fault) {
    stepLock.lock();
    try {
      if (generation == null && orphan == null) {
        throw setting.closed();
      }
      if (generation == null || (faulty != null && faulty.generation() == generation)) {
        rebuild(fault);
      }
    } finally {
      stepLock.unlock();
    }
  }

  /** No lookup can be answered without a table, so callers wait for this. */
  private void rebuild(@Nullable RebuildNeeded fault) {
    if (fault != null) {
      noteRebuilt(String.valueOf(fault.getMessage()));
    }
    Generation old = withdraw();
    if (old != null) {
      old.log.retain();
      orphan = old.log;
      old.close();
    }
    Objects.requireNonNull(orphan).commit();
    try {
      recover(true);
    } catch (RebuildNeeded again) {
      throw setting.stillDamaged(again);
    }
  }

  /** Takes the current generation away from the callers, and waits until they have left it. */
  private @Nullable Generation withdraw() {
    Generation old = generation;
    if (old != null) {
      old.log.lock();
      old.superseded = true;
      views.publish(null);
      old.log.unlock();
      generation = null;
    }
    compactor.abandon();
    views.drain();
    while (compactor.isDisposing()) {
      Views.pause();
    }
    return old;
  }

  void close(Disk.Lock directoryLock) {
    scheduler.stop();
    stepLock.lock();
    try (directoryLock;
        Log unused = orphan;
        Generation last = withdraw()) {
      orphan = null;
      if (last != null) {
        finish(last);
        if (scheduler.hasThread()) {
          activity.write();
        }
      } else if (unused != null) {
        unused.commit();
      }
    } finally {
      stepLock.unlock();
    }
    scheduler.beforeChange();
  }

  private void finish(Generation last) {
    try {
      last.finish();
    } catch (InternalError fault) {
      // The log is whole unless this throws, and the next opening looks at the table.
      var _ = last.explain(fault);
    } finally {
      views.drain();
    }
  }
}
