package dev.whorl.index.lookup;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.log.Keys;
import org.jspecify.annotations.Nullable;

/**
 * Eager lookup for one caller: filter, cache and device in turn. Before all of them, and before any
 * hashing, it tries the record after the last hit. Lazy lookup shares the first two stages.
 */
public final class EagerLookup {
  /** What memory can say of a key. */
  public enum Answer {
    DUPLICATE,
    NEW,
    UNKNOWN
  }

  /** Where the caller is in the log, and the result of its last lookup. */
  public final Probe probe = new Probe();

  /** Room for the payload that an entry has. */
  public final byte[] payload;

  private final Keys keys;
  private final Counts counts;
  private final StageClock clock;
  private @Nullable Batch batch;

  /** How many of the caller's single lookups in a row have missed. */
  public long misses;

  private long ownDeviceLookups;

  /**
   * A lookup for a caller whose keys are {@code ordered} much as the log is, or for one that must
   * show that first: prefetching for scattered keys only costs.
   */
  public EagerLookup(Keys keys, int payloadBytes, Counts counts, boolean timed, boolean ordered) {
    this.payload = new byte[payloadBytes];
    this.keys = keys;
    this.counts = counts;
    this.clock = new StageClock(counts, timed);
    probe.prefetches = ordered;
  }

  /**
   * Counts a lookup here and not in {@link Counts}, whose few instructions show on a mapped table.
   */
  public void countDeviceLookup() {
    ownDeviceLookups++;
  }

  /** What {@link #countDeviceLookup} has counted. Another thread may see it a little late. */
  public long ownDeviceLookups() {
    return ownDeviceLookups;
  }

  /** This caller's batch, which is made when it is first wanted. */
  public Batch batch() {
    if (batch == null) {
      batch = new Batch();
    }
    return batch;
  }

  /**
   * Whether the index has a key. If it has, the probe holds its position and value; if not, its
   * hash and what was seen.
   */
  public boolean find(Finder finder, byte[] key, int offset) {
    Answer answer = inMemory(finder, finder.hasFilter(), key, offset);
    if (answer != Answer.UNKNOWN) {
      return answer == Answer.DUPLICATE;
    }
    boolean found = finder.onDevice(probe, probe.hash, key, offset);
    counts.add(Count.DEVICE_LOOKUPS, 1);
    clock.charge(Count.DEVICE_NANOS);
    return found;
  }

  /** The value of a key, or {@link FingerprintIndex#ABSENT}. A hit fills {@link #payload}. */
  public long findWithPayload(Finder finder, byte[] key, int offset) {
    if (!find(finder, key, offset)) {
      return FingerprintIndex.ABSENT;
    }
    finder.readPayload(probe.position, payload);
    return probe.value;
  }

  /**
   * The filter, and the cache or pre-lookup. Unless the key is a duplicate, the probe then holds
   * its hash.
   */
  Answer inMemory(Finder finder, boolean filtered, byte[] key, int offset) {
    clock.start();

    if (finder.isAt(probe, probe.position + 1, key, offset)) {
      probe.streak++;
      return cacheHit();
    }
    clock.charge(Count.CACHE_NANOS);
    probe.hash = keys.hash(key, offset);
    return filtered ? pastTheNextRecord(finder, key, offset) : Answer.UNKNOWN;
  }

  private Answer pastTheNextRecord(Finder finder, byte[] key, int offset) {
    probe.seen = finder.records();
    boolean passes = finder.mightContain(probe.hash);
    clock.charge(Count.FILTER_NANOS);
    if (!passes) {
      counts.add(Count.FILTER_REJECTIONS, 1);
      return Answer.NEW;
    }
    if (finder.inCache(probe, probe.hash, key, offset)
        || finder.isRecent(probe, probe.hash, key, offset)) {
      probe.streak = probe.prefetches ? 1 : 0;
      return cacheHit();
    }
    clock.charge(Count.CACHE_NANOS);
    // A run that reaches the end of what is cached most likely goes on, and reading on spares the
    // table.
    if (probe.streak > 0 && finder.readAhead(probe)) {
      boolean found = finder.inCache(probe, probe.hash, key, offset);
      clock.charge(Count.DEVICE_NANOS);
      if (found) {
        counts.add(Count.DEVICE_LOOKUPS, 1);
        return Answer.DUPLICATE;
      }
    }
    probe.streak = 0;
    return Answer.UNKNOWN;
  }

  private Answer cacheHit() {
    counts.add(Count.CACHE_HITS, 1);
    clock.charge(Count.CACHE_NANOS);
    return Answer.DUPLICATE;
  }
}
