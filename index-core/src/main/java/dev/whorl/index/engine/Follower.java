package dev.whorl.index.engine;

import dev.whorl.device.DamagedException;
import dev.whorl.device.NewerFormatException;
import dev.whorl.device.StorageException;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogHead;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.log.PlainLogFile;
import dev.whorl.index.paged.NoTableStore;
import dev.whorl.index.store.Background;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The views of a reader beside a writer. It takes no lock and writes nothing. Its generation is the
 * writer's last checkpoint, with the log up to the last commit in a memtable. Files that the writer
 * deletes stay open here, and a table that notices the reuse of its space has itself loaded anew.
 */
final class Follower implements Scheduler.Work, Background, ViewSource {
  /** A load fails if the writer takes a checkpoint in the middle of it. */
  private static final int LOAD_TRIES = 16;

  private static final int TRIES_PER_CHECKPOINT = 3;
  private static final long NO_CHECKPOINT = -1;

  private final LogIdentity shape;
  private final Views views;
  private final Scheduler scheduler;
  private final ReentrantLock lock = new ReentrantLock();
  private final CopyOnWriteArrayList<String> repairs = new CopyOnWriteArrayList<>();

  // These three change when a writer moves the table.
  private Setting setting;
  private IndexFiles files;
  private Path writersTable;

  /** Null when closed. */
  private @Nullable Generation generation;

  private long checkpoint = NO_CHECKPOINT;
  private volatile long replayedRecords;
  private volatile boolean awaitsCallers;

  Follower(Setting setting, LogIdentity shape, Views views, Scheduler scheduler) {
    this.setting = setting;
    this.files = setting.files();
    this.writersTable = Tiers.remembered(files);
    this.shape = shape;
    this.views = views;
    this.scheduler = scheduler;
  }

  void open() {
    load(null);
    scheduler.start(this);
  }

  /** Catches up with the writer's last commit. */
  void refresh() {
    lock.lock();
    try {
      Generation current = current();
      followMove();
      try (Log later = Log.openReadOnly(files.disk(), files.log(), PlainLogFile::open)) {
        if (current.setting.files().equals(files) && CatchUp.run(setting, current, later)) {
          return;
        }
      } catch (InternalError _) {
        // A mapping has been cut, and loading tells what is left.
      }
      load(null);
    } finally {
      lock.unlock();
    }
  }

  @Override
  public void awaitView(@Nullable View faulty, @Nullable RebuildNeeded fault) {
    lock.lock();
    try {
      Generation current = current();
      if (faulty != null && faulty.generation() == current) {
        // The fault of a table that the writer has left is no damage.
        load(followMove() ? null : fault);
      }
    } finally {
      lock.unlock();
    }
  }

  /** Takes the writer's table directory if that has changed, and returns whether it has. */
  private boolean followMove() {
    Path now = Tiers.remembered(files);
    if (now.equals(writersTable)) {
      return false;
    }
    files = Tiers.locate(files.withTableIn(files.directory()), now);
    setting = setting.withFiles(files);
    writersTable = now;
    return true;
  }

  private Generation current() {
    if (generation == null) {
      throw setting.closed();
    }
    return generation;
  }

  /**
   * A failure beside a checkpoint that has since been replaced is a race, and is tried again. One
   * beside the checkpoint that is still there is damage, and leaves the log alone to go by.
   */
  private void load(@Nullable RebuildNeeded fault) {
    RuntimeException failure = fault;
    long tried = checkpoint;
    int triesLeft = fault == null ? TRIES_PER_CHECKPOINT : 0;
    for (int tries = 0; tries < LOAD_TRIES && !(setting.store() instanceof NoTableStore); tries++) {
      long now = checkpointNow();
      if (now != tried) {
        // The saved filter is replaced apart from checkpoints, so each gets more than one try.
        triesLeft = TRIES_PER_CHECKPOINT;
      }
      if (now == NO_CHECKPOINT || triesLeft-- == 0) {
        if (failure instanceof DamagedException || failure instanceof NewerFormatException) {
          throw failure;
        }
        break;
      }
      tried = now;
      try {
        install(setting, now);
        return;
      } catch (RebuildNeeded | StorageException e) {
        failure = e;
      } catch (InternalError _) {
        failure = new RebuildNeeded(files.tableDirectory(), "has a mapped file that was cut");
      }
    }
    install(setting.withStore(new NoTableStore(shape.store())), NO_CHECKPOINT);
    if (failure != null) {
      repairs.add(failure.getMessage() + "; read from the log instead");
    } else if (Tiers.isLost(files)) {
      var _ =
          repairs.addIfAbsent(
              "the table directory of "
                  + files.directory()
                  + " was lost; read from the log instead");
    } else if (!Link.isSame(writersTable, files.tableDirectory())) {
      var _ =
          repairs.addIfAbsent(
              "the table of "
                  + files.directory()
                  + " is in "
                  + writersTable
                  + ", not in "
                  + files.tableDirectory()
                  + "; read from the log instead");
    }
  }

  /** A number that tells the checkpoint of the log that is there now from all others. */
  private long checkpointNow() {
    for (int tries = 0; tries < LOAD_TRIES; tries++) {
      LogIdentity identity = LogHead.readLive(files.disk(), files.log()).identity();
      try {
        return StateReader.checksumOf(files.disk(), files.checkpoint(identity.alternate()));
      } catch (StorageException _) {
        if (identity.equals(LogHead.readLive(files.disk(), files.log()).identity())) {
          break;
        }
      }
    }
    return NO_CHECKPOINT;
  }

  private void install(Setting with, long loadedCheckpoint) {
    Generation next;
    try (Log log = Log.openReadOnly(files.disk(), files.log(), with.store())) {
      if (!log.identity().isSuccessorOf(shape)) {
        throw new StorageException(
            files.directory() + " has been migrated, repaired or replaced: open it again");
      }
      boolean fromLog = loadedCheckpoint == NO_CHECKPOINT;
      Recovery recovery = new Recovery(with, log, views, this);
      next = recovery.run(fromLog);
      replayedRecords =
          recovery.replayedRecords()
              - (setting.store() instanceof NoTableStore ? checkpointedRecords(log) : 0);
    }
    Generation old = generation;
    generation = next;
    checkpoint = loadedCheckpoint;
    views.publish(next.view());
    if (old != null) {
      views.retire(old::close);
    }
    var _ = reclaim();
    scheduler.wake();
  }

  /**
   * What an optional store's table holds. A reader reads that too, but a writer would not replay
   * it.
   */
  private long checkpointedRecords(Log log) {
    LogIdentity identity = log.identity();
    try (StateReader in =
        StateReader.open(
            files.disk(),
            files.checkpoint(identity.alternate()),
            CheckpointHead.FRAME,
            identity.generation())) {
      return Math.min(log.count(), CheckpointHead.peek(in).records());
    } catch (RebuildNeeded | StorageException _) {
      return 0;
    }
  }

  /** Only what lives in DRAM is kept up: digests, filters and the size of the cache. */
  @Override
  public boolean step(boolean idle) {
    if (!lock.tryLock()) {
      return false;
    }
    try {
      Generation current = generation;
      if (current == null) {
        return false;
      }
      boolean worked = false;
      try {
        worked = current.table.maintain(idle);
      } catch (RebuildNeeded | StorageException | InternalError _) {
        // A lookup that needs those bytes will meet the fault itself.
      }
      if (worked || views.isRetiring()) {
        views.publish(current.view());
      }
      return reclaim() || worked;
    } finally {
      lock.unlock();
    }
  }

  private boolean reclaim() {
    boolean freed = views.reclaim();
    awaitsCallers = views.hasRetired();
    return freed;
  }

  @Override
  public long changes() {
    return 0;
  }

  @Override
  public boolean awaitsCallers() {
    return awaitsCallers;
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
  public int toleratedFaults() {
    return LOAD_TRIES;
  }

  @Override
  public List<String> repairs() {
    return List.copyOf(repairs);
  }

  @Override
  public long replayedRecords() {
    return replayedRecords;
  }

  @Override
  public long memoryBytes() {
    return 0;
  }

  void close() {
    scheduler.stop();
    lock.lock();
    try (Generation _ = generation) {
      generation = null;
      views.publish(null);
      views.drain();
    } finally {
      lock.unlock();
    }
  }
}
