package dev.whorl.index.engine;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.Store;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.log.Keys;
import dev.whorl.index.lookup.MappedFinder;
import dev.whorl.index.store.MappedTable;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.StampedLock;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the current {@link Generation} behind the index's lock, and replaces it when it needs a
 * rebuild or a compaction. Every operation is a {@link Step} that runs here.
 */
final class Keeper {
  /**
   * An operation. Its arguments are passed in, so that it need not be allocated. A step that is cut
   * short by a rebuild runs again.
   */
  interface Step {
    long run(Generation generation, byte[] key, int offset, long value);
  }

  static final byte[] NO_KEY = {};

  /** Fewer dead records than this are not worth a compaction. */
  private static final long TOLERATED_DEAD_RECORDS = 4096;

  private static final long NEEDS_LOCK = -2;
  private static final long DISTURBED = -3;
  private static final int UNLOCKED_TRIES = 256;

  private final Setting setting;
  private final Disk.Lock directoryLock;
  private final StampedLock lock = new StampedLock();
  private final List<String> repairs = new ArrayList<>();
  private final Keys keys;
  private final Store store;
  private final boolean noted;
  private final long replayedRecords;

  /** Null when closed, and after a replacement that failed; the next step then tries again. */
  private @Nullable Generation generation;

  private boolean closed;
  private int iterations;
  private long compactAfterDeadRecords = TOLERATED_DEAD_RECORDS;

  Keeper(Setting setting, Disk.Lock directoryLock) {
    this.setting = setting;
    this.directoryLock = directoryLock;
    Generation first = current();
    this.keys = first.log().keys();
    this.store = first.log().identity().store();
    this.noted = first.log().identity().noted();
    this.replayedRecords = first.replayedRecords();
  }

  Setting setting() {
    return setting;
  }

  Store store() {
    return store;
  }

  Keys keys() {
    return keys;
  }

  boolean isNoted() {
    return noted;
  }

  /** The generation, for a caller without the lock, who may find it half changed or closed. */
  @Nullable Generation unlocked() {
    // Reading the lock's state orders what follows after all changes that are complete.
    long _ = lock.tryOptimisticRead();
    return generation;
  }

  long replayedRecords() {
    return replayedRecords;
  }

  /** The value of a key. On a mapped table this takes no lock unless a change gets in its way. */
  long get(byte[] key) {
    long value = getUnlocked(key);
    // A change is usually over sooner than a thread could be parked and woken.
    for (int tries = 1; value == DISTURBED && tries < UNLOCKED_TRIES; tries++) {
      Thread.onSpinWait();
      value = getUnlocked(key);
    }
    return value >= FingerprintIndex.ABSENT ? value : getLocked(key);
  }

  private long getUnlocked(byte[] key) {
    long stamp = lock.tryOptimisticRead();
    if (stamp == 0) {
      return DISTURBED;
    }
    Generation seen = generation;
    if (seen != null && seen.finder() instanceof MappedFinder finder) {
      boolean interrupted = FalseInterrupts.status();
      try {
        long value = finder.peek(key);
        if (!lock.validate(stamp)) {
          return DISTURBED;
        }
        if (value != MappedTable.ABSENT_UNFILTERED) {
          finder.count(1);
          return value;
        }
      } catch (RuntimeException _) {
        // What was read may have been half changed. If the fault is real, it comes again under the
        // lock.
        FalseInterrupts.undo(interrupted);
      }
    }
    return NEEDS_LOCK;
  }

  private long getLocked(byte[] key) {
    return read(
        (current, wanted, _, _) -> {
          long value = current.finder().get(wanted, 0);
          current.finder().count(1);
          return value;
        },
        key,
        0,
        0);
  }

  /** The values of the keys numbered {@code from} up to {@code to}. */
  void getAll(byte[] all, int from, int to, long[] values) {
    long stamp = lock.readLock();
    try {
      if (generation != null) {
        getAll(generation, all, from, to, values);
        return;
      }
    } catch (RebuildNeeded _) {
      // The same fault comes again below, where it can be mended.
    } finally {
      lock.unlockRead(stamp);
    }
    write(current -> getAll(current, all, from, to, values));
  }

  private static long getAll(Generation current, byte[] all, int from, int to, long[] values) {
    current.finder().getAll(all, from, to, values);
    current.finder().count(to - from);
    return 0;
  }

  /** Runs a step beside other reading ones. */
  long read(Step step, byte[] key, int offset, long value) {
    long stamp = lock.readLock();
    try {
      if (generation != null) {
        return step.run(generation, key, offset, value);
      }
    } catch (RebuildNeeded _) {
      // The step meets the same fault again below, where it can be mended.
    } finally {
      lock.unlockRead(stamp);
    }
    return write(step, key, offset, value);
  }

  /** Runs a step alone. */
  long write(Step step, byte[] key, int offset, long value) {
    long stamp = lock.writeLock();
    try {
      try {
        return step.run(compactedIfDue(current()), key, offset, value);
      } catch (RebuildNeeded fault) {
        return step.run(rebuilt(fault), key, offset, value);
      }
    } catch (RebuildNeeded again) {
      throw new DamagedException(
          setting.files().directory().toString(), again.getMessage() + ", even when rebuilt");
    } finally {
      lock.unlockWrite(stamp);
    }
  }

  /** Runs a rare operation alone. */
  long write(ToLongFunction<Generation> operation) {
    return write((current, _, _, _) -> operation.applyAsLong(current), NO_KEY, 0, 0);
  }

  /** Runs a rare operation beside other reading ones. */
  long read(ToLongFunction<Generation> operation) {
    return read((current, _, _, _) -> operation.applyAsLong(current), NO_KEY, 0, 0);
  }

  private Generation current() {
    Generation current = generation;
    if (current != null) {
      return current;
    }
    if (closed) {
      throw new IllegalStateException("the index in " + setting.files().directory() + " is closed");
    }
    try {
      generation = current = Generation.open(setting);
      return current;
    } catch (RebuildNeeded fault) {
      return rebuilt(fault);
    }
  }

  private Generation rebuilt(RebuildNeeded fault) {
    if (generation != null) {
      generation.log().commit();
    }
    release();
    setting.files().deleteDerived();
    Generation fresh = Generation.open(setting);
    generation = fresh;
    repairs.add(fault.getMessage() + "; rebuilt from the log");
    return fresh;
  }

  /**
   * Compacts when a third of the log is dead, which bounds both the waste and the work for each
   * change.
   */
  private Generation compactedIfDue(Generation current) {
    long dead = current.dead().count();
    if (dead < compactAfterDeadRecords || dead < current.size() / 2 || iterations > 0) {
      return current;
    }
    try {
      return compacted(current);
    } catch (DiskFullException _) {
      // The old log still serves. Trying again at once would make every call copy it.
      compactAfterDeadRecords = dead + dead / 4;
      return current();
    }
  }

  /** Copies the live entries, in their order, into a new log. Only a step may call this. */
  Generation compacted(Generation current) {
    if (iterations > 0) {
      throw new IllegalStateException("the index cannot be compacted during forEach");
    }
    current.log().commit();
    boolean untouched = false;
    try {
      LogCopier.copy(setting, current.log(), current.dead(), store);
    } catch (DiskFullException e) {
      // The checkpoint goes before the log does. Opening again would replay, which needs space.
      untouched = setting.files().disk().exists(setting.files().checkpoint());
      throw e;
    } finally {
      // After any other failure either log may be in place, and both hold every entry.
      if (!untouched) {
        release();
      }
    }
    compactAfterDeadRecords = TOLERATED_DEAD_RECORDS;
    return current();
  }

  /** Keeps positions from changing until {@link #endIteration}, and returns the end of the log. */
  long beginIteration() {
    return write(
        current -> {
          iterations++;
          return current.log().count();
        });
  }

  void endIteration() {
    long stamp = lock.writeLock();
    iterations--;
    lock.unlockWrite(stamp);
  }

  /** What has been rebuilt. Only a step may call this. */
  List<String> repairs() {
    return List.copyOf(repairs);
  }

  void close() {
    long stamp = lock.writeLock();
    try (directoryLock) {
      closed = true;
      try {
        if (generation != null) {
          generation.finish();
        }
      } finally {
        release();
      }
    } finally {
      lock.unlockWrite(stamp);
    }
  }

  private void release() {
    Generation old = generation;
    generation = null;
    if (old != null) {
      old.close();
    }
  }
}
