package dev.whorl.index.lookup;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Keys;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.Tail;
import dev.whorl.index.memtable.Memtable;
import java.lang.foreign.MemorySegment;

/**
 * The stages of a lookup in one view of an index: a table, and the memtables that were not part of
 * it yet. Any number of threads may use it, each with its own probe. A method that returns whether
 * it found the key moves the probe when it did.
 *
 * <p>A hit stands if its record was seen to be published and not dead. A miss may have fallen
 * between a record and its replacement, so it stands only if the memtables have nothing newer for
 * that hash.
 */
public abstract class Finder {
  /** What {@link #recheck} gives when only the device can tell. */
  public static final long UNKNOWN = -2;

  protected final Log log;
  protected final Keys keys;
  protected final Memtable memtables;

  protected Finder(Log log, Memtable oldest) {
    this.log = log;
    this.keys = log.keys();
    this.memtables = oldest;
  }

  /**
   * The value of a key, or {@link FingerprintIndex#ABSENT}, for a caller whose keys may come in any
   * order.
   */
  public long get(EagerLookup lookup, byte[] key) {
    return lookup.find(this, key, 0) ? lookup.probe.value : FingerprintIndex.ABSENT;
  }

  /**
   * Does {@link #get} for the keys numbered {@code from} up to {@code to}, with their reads
   * overlapping.
   */
  public abstract void getAll(EagerLookup lookup, byte[] all, int from, int to, long[] values);

  /** Whether {@link #mightContain} is cheaper than asking the device. */
  public abstract boolean hasFilter();

  /** False only if no live key has this hash. */
  public final boolean mightContain(long hash) {
    boolean unlikely = memtables.prefetch(hash);
    // In this order, because a table drops an entry only after its replacement is in a memtable.
    return tableMightContain(hash) || memtables.newest(hash) >= 0 || unlikely;
  }

  protected abstract boolean tableMightContain(long hash);

  /** Whether the key is at this position, as far as can be seen without a read. */
  public abstract boolean isAt(Probe probe, long position, byte[] key, int offset);

  /** Whether the key is among the prefetched runs. */
  public boolean inCache(Probe probe, long hash, byte[] key, int offset) {
    return false;
  }

  /** Whether the key was added so lately that it has not left DRAM. */
  public final boolean isRecent(Probe probe, long hash, byte[] key, int offset) {
    long position = memtables.newest(hash);
    return position >= 0 && isAt(probe, position, key, offset);
  }

  /**
   * Brings a lookup up to date without a read, for a holder of the log's lock. Whoever has changed
   * the key since has most likely left it in the ring of the log's tail, so a busy key starves
   * nobody.
   *
   * @param found the position that the lookup found, or -1
   * @return the key's position now, -1 if it is absent, or {@link #UNKNOWN}. For a new position,
   *     the probe gets its value and the array its payload.
   */
  public final long recheck(
      Probe probe,
      long hash,
      byte[] key,
      int offset,
      long found,
      DeadRecords dead,
      byte[] payload) {
    if (found >= 0 ? !dead.contains(found) : isUnchangedSince(probe.seen)) {
      return found;
    }
    long since = found >= 0 ? found : probe.seen;
    for (long position = memtables.newest(hash);
        position >= since;
        position = memtables.newest(hash, position)) {
      if (!dead.contains(position)) {
        Tail tail = log.tail();
        if (!tail.retains(log.layout().blockOf(position))) {
          return UNKNOWN;
        }
        MemorySegment records = tail.records();
        long at = tail.offsetOf(records, position);
        if (keys.equal(key, offset, records, at)) {
          log.layout().copyPayload(records, at, payload);
          probe.hit(position, log.layout().value(records, at));
          return position;
        }
      }
    }
    return -1;
  }

  /**
   * Tells that a caller will come whose keys follow the log's order, and who gains from a large
   * cache.
   */
  public void expectRuns() {}

  /** Reads the log after the probe into the cache, unless it is there. Returns whether it read. */
  public boolean readAhead(Probe probe) {
    return false;
  }

  /**
   * Prefetches log blocks past the current run, because a chunker peeks at payloads ahead of the
   * lookups.
   */
  public void stayAhead(Probe probe) {}

  /** Whether the key can be found without a read. */
  public abstract boolean inMemory(Probe probe, long hash, byte[] key, int offset);

  /** Copies out the payload at a position that was found, and returns whether that is in memory. */
  public abstract boolean peekPayload(long position, byte[] into);

  /** Copies out the payload at a position that was found, from the device if need be. */
  public void readPayload(long position, byte[] into) {
    var _ = into.length == 0 || peekPayload(position, into);
  }

  /**
   * The exact lookup. After a miss the probe says how much of the log it has {@link Probe#seen
   * seen}.
   */
  public final boolean onDevice(Probe probe, long hash, byte[] key, int offset) {
    while (true) {
      probe.seen = log.count();
      if (search(probe, hash, key, offset)) {
        return true;
      }
      if (isUnchangedSince(probe.seen)) {
        return false;
      }
      long newest = memtables.newest(hash);
      if (newest < probe.seen) {
        return false;
      }
      log.awaitPublished(newest);
    }
  }

  /** Whether no record has been staged since the log had this length. */
  private boolean isUnchangedSince(long seen) {
    return log.staged() == seen;
  }

  /** The same for many keys. */
  public final void onDevice(Batch batch) {
    batch.seen = log.count();
    search(batch);
    for (int i = 0; i < batch.size; i++) {
      if (batch.positions[i] < 0
          && hasSince(batch.hashes[i], batch.seen)
          && onDevice(batch.retry, batch.hashes[i], batch.keys, batch.offsets[i])) {
        batch.found(i, batch.retry.position, batch.retry.value);
      }
    }
  }

  /** Whether an entry with this hash has been added at or after a position. */
  public final boolean hasSince(long hash, long position) {
    return !isUnchangedSince(position) && memtables.newest(hash) >= position;
  }

  /** Finds a key whose record is live throughout the call, in the memtables or the table. */
  protected abstract boolean search(Probe probe, long hash, byte[] key, int offset);

  protected abstract void search(Batch batch);

  /**
   * Checks the stored bytes of a bounded part of the table, and returns the next part, or -1 after
   * the last. The first is 0. It may go on in a later view.
   *
   * @throws RebuildNeeded if any is wrong
   */
  public abstract long verify(long part);

  /**
   * The bucket of the device that a hash belongs to. Buckets are numbered in the order of their
   * hashes.
   */
  public final int bucketOf(long hash) {
    return (int) Math.unsignedMultiplyHigh(hash, buckets());
  }

  public abstract int buckets();

  /**
   * Whether a bucket is so large that reading it serves many lookups. Otherwise they gain by being
   * in flight together.
   */
  public boolean hasLargeBuckets() {
    return false;
  }

  /** Whether a read of the table costs little beside one of the log. */
  public boolean hasFastTable() {
    return false;
  }

  /** The number of records that are published. */
  public final long records() {
    return log.count();
  }
}
