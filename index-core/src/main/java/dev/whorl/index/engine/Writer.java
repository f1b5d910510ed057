package dev.whorl.index.engine;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.VerdictListener;
import dev.whorl.index.log.Log;
import dev.whorl.index.lookup.EagerLookup;
import dev.whorl.index.lookup.Probe;
import dev.whorl.index.memtable.Memtable;
import dev.whorl.index.memtable.Memtables;

/**
 * Makes changes. A key is looked up without a lock, which may read the device. The log is then
 * locked only to see that the result still holds, and to append. All I/O that makes room comes
 * before that, so a full disk refuses a change whole.
 */
final class Writer {
  /** Leaves the value of a new key as it was submitted. */
  static final VerdictListener AS_SUBMITTED = (_, _) -> {};

  private final Maintenance maintenance;
  private final Scheduler scheduler;

  Writer(Maintenance maintenance, Scheduler scheduler) {
    this.maintenance = maintenance;
    this.scheduler = scheduler;
  }

  /**
   * Adds a key that the probe has missed, and leaves its value there. Returns false if another
   * caller has added it since.
   */
  boolean insert(
      View view,
      Probe probe,
      byte[] key,
      int offset,
      long submitted,
      VerdictListener chooser,
      long ticket) {
    Generation generation = view.generation();
    long hash = probe.hash;
    do {
      lock(generation);
      try {
        if (!view.finder().hasSince(hash, probe.seen)) {
          probe.value = Index.checkedValue(chooser.valueFor(ticket, submitted));
          generation.append(hash, key, offset, probe.value, 0, Generation.NO_VICTIM);
          return true;
        }
      } finally {
        generation.log.unlock();
      }
    } while (!view.finder().onDevice(probe, hash, key, offset));
    return false;
  }

  /**
   * Sets a key's value, or with {@link FingerprintIndex#ABSENT} removes it, and returns the value
   * that it had.
   */
  long set(View view, EagerLookup lookup, byte[] key, int offset, long value) {
    Generation generation = view.generation();
    Probe probe = lookup.probe;
    long hash = generation.log.keys().hash(key, offset);
    for (boolean found = lookup.find(view.finder(), key, offset);
        ;
        found = view.finder().onDevice(probe, hash, key, offset)) {
      if (value == (found ? probe.value : FingerprintIndex.ABSENT)) {
        return value;
      }
      lock(generation);
      try {
        boolean holds =
            found
                ? !generation.dead.contains(probe.position)
                : !view.finder().hasSince(hash, probe.seen);
        // Whoever got there first has left the key in the log's tail, so a busy key starves nobody.
        if (holds || (found = view.finder().isInTail(probe, hash, key, offset))) {
          long earlier = found ? probe.value : FingerprintIndex.ABSENT;
          if (earlier != value) {
            generation.append(
                hash, key, offset, value, 0, found ? probe.position : Generation.NO_VICTIM);
          }
          return earlier;
        }
      } finally {
        generation.log.unlock();
      }
    }
  }

  /** Locks the log, with room for one change. */
  void lock(Generation generation) {
    while (true) {
      makeRoom(generation);
      generation.log.lock();
      if (generation.hasRoom() && !generation.superseded) {
        return;
      }
      generation.log.unlock();
    }
  }

  private void makeRoom(Generation generation) {
    if (generation.superseded) {
      throw new StaleView();
    }
    if (generation.log.makeRoom(Log.CHANGE_RECORDS)) {
      scheduler.wake();
    }
    Memtables memtables = generation.memtables;
    Memtable active = memtables.active();
    if (active.hasRoom(generation.log.count() + Log.CHANGE_RECORDS)) {
      if (scheduler.hasThread()) {
        memtables.throttle();
      }
    } else if (memtables.hasFrozen()) {
      if (active.next() == null) {
        maintenance.helpFlush(generation);
      }
    } else {
      memtables.freeze(active, generation.table.memtableEntries());
      scheduler.wake();
    }
  }
}
