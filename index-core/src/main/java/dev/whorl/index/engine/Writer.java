package dev.whorl.index.engine;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.VerdictListener;
import dev.whorl.index.log.Log;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.lookup.EagerLookup;
import dev.whorl.index.lookup.Finder;
import dev.whorl.index.lookup.Probe;
import dev.whorl.index.memtable.Memtable;
import dev.whorl.index.memtable.Memtables;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Makes changes. A key is looked up without a lock, which may read the device. The log is then
 * locked only to see that the result still holds, and to append. All I/O that makes room comes
 * before that, so a full disk refuses a change whole.
 */
final class Writer {
  /** Leaves the value of a new key as it was submitted. */
  static final VerdictListener AS_SUBMITTED = (_, _) -> {};

  /** The expected value of a change that has no condition. */
  static final long ANY = -2;

  private final Setting setting;
  private final Maintenance maintenance;
  private final Scheduler scheduler;

  /** For the holder of the log's lock. */
  private final byte[] chosenPayload;

  Writer(Setting setting, Maintenance maintenance, Scheduler scheduler, int payloadBytes) {
    this.setting = setting;
    this.maintenance = maintenance;
    this.scheduler = scheduler;
    this.chosenPayload = new byte[payloadBytes];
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
      lock(generation, Log.CHANGE_RECORDS);
      try {
        if (!view.finder().hasSince(hash, probe.seen)) {
          probe.value = Arguments.value(chooser.valueFor(ticket, submitted));
          if (chosenPayload.length > 0) {
            Arrays.fill(chosenPayload, (byte) 0);
            chooser.payloadFor(ticket, chosenPayload);
          }
          generation.append(hash, key, offset, probe.value, chosenPayload, Generation.NO_VICTIM);
          return true;
        }
      } finally {
        generation.log.unlock();
      }
    } while (!view.finder().onDevice(probe, hash, key, offset));
    return false;
  }

  /**
   * Sets a key's value, or with {@link FingerprintIndex#ABSENT} removes it, if it has the expected
   * one. Without a payload it keeps its own. Returns the value that it had.
   */
  long change(
      View view,
      EagerLookup lookup,
      byte[] key,
      long expected,
      long value,
      byte @Nullable [] payload) {
    Generation generation = view.generation();
    Finder finder = view.finder();
    Probe probe = lookup.probe;
    long hash = generation.log.keys().hash(key, 0);
    for (boolean found = lookup.find(finder, key, 0);
        ;
        found = finder.onDevice(probe, hash, key, 0)) {
      long earlier = found ? probe.value : FingerprintIndex.ABSENT;
      if (expected != ANY && expected != earlier) {
        return earlier;
      }
      if (needsEarlierPayload(earlier, value, payload)) {
        finder.readPayload(probe.position, lookup.payload);
      }
      if (!differs(earlier, lookup.payload, value, payload)) {
        return earlier;
      }
      lock(generation, Log.CHANGE_RECORDS);
      try {
        long victim =
            finder.recheck(
                probe,
                hash,
                key,
                0,
                found ? probe.position : Generation.NO_VICTIM,
                generation.dead,
                lookup.payload);
        if (victim != Finder.UNKNOWN) {
          earlier = victim < 0 ? FingerprintIndex.ABSENT : probe.value;
          if ((expected == ANY || expected == earlier)
              && differs(earlier, lookup.payload, value, payload)) {
            generation.append(
                hash,
                key,
                0,
                value,
                payload != null || victim < 0 ? payload : lookup.payload,
                victim);
          }
          return earlier;
        }
      } finally {
        generation.log.unlock();
      }
    }
  }

  /**
   * Whether a change keeps the payload that an entry has, or may differ from it in nothing else.
   */
  static boolean needsEarlierPayload(long earlier, long value, byte @Nullable [] payload) {
    return earlier != FingerprintIndex.ABSENT
        && value != FingerprintIndex.ABSENT
        && (payload == null || earlier == value);
  }

  /** Whether a change would leave an entry other than it is. */
  static boolean differs(
      long earlier, byte[] earlierPayload, long value, byte @Nullable [] payload) {
    return earlier != value
        || (payload != null
            && value != FingerprintIndex.ABSENT
            && !Arrays.equals(payload, earlierPayload));
  }

  /** Locks the log, with room for so many records. */
  void lock(Generation generation, int records) {
    long arrival =
        records > Log.CHANGE_RECORDS ? generation.memtables.active().start() : Long.MAX_VALUE;
    while (true) {
      makeRoom(generation, records, arrival);
      generation.log.lock();
      if (generation.hasRoom(records) && !generation.superseded) {
        return;
      }
      generation.log.unlock();
    }
  }

  /**
   * A batch waits only for the memtables that were frozen before its arrival. Single changes would
   * win every race to freeze the next, with one that is too small for it.
   *
   * @param arrival for a batch, the start of the memtable that was active when it came
   */
  private void makeRoom(Generation generation, int records, long arrival) {
    if (generation.superseded) {
      throw new StaleView();
    }
    if (generation.log.makeRoom(records)) {
      scheduler.wake();
    }
    Memtables memtables = generation.memtables;
    Memtable active = memtables.active();
    if (active.hasRoom(generation.log.count() + records)) {
      if (scheduler.hasThread()) {
        memtables.throttle(setting.counts());
      }
      return;
    }
    boolean hasWaited = memtables.oldest().start() >= arrival;
    if (memtables.hasFrozen() && !hasWaited) {
      if (active.next() == null) {
        stall(generation);
      }
    } else {
      // The slack keeps other writers from taking a batch's room before it has the lock.
      memtables.freeze(
          active, generation.table.memtableEntries(), records + records / 4, hasWaited);
      scheduler.wake();
    }
  }

  private void stall(Generation generation) {
    SlowOperation timed = SlowOperation.begin();
    long start = System.nanoTime();
    try {
      maintenance.helpFlush(generation);
    } finally {
      setting.counts().add(Count.THROTTLED_NANOS, System.nanoTime() - start);
      timed.end("write stall", setting);
    }
  }
}
