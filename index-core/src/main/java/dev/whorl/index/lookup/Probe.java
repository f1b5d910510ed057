package dev.whorl.index.lookup;

/** One caller's place in the log, and what its last lookup found. */
public final class Probe {
  /** The position of the last hit, or -1. In a run of duplicates, the next hit is just after it. */
  public long position = -1;

  /** The frame of the cache that was last searched, which a run stays in for a while. */
  public int frame;

  /** The value of the last hit. */
  public long value;

  /** The hash of the last key that was not found. */
  public long hash;

  /** The length of the log when that lookup began. Only a later record can be that key's. */
  public long seen;

  /** Whether a hit on the device should bring its neighbours into the cache. */
  public boolean prefetches;

  /** How many hits in a row have each followed the one before. */
  public long streak;

  /** The block that the log was last read ahead of, for those who peek at payloads. */
  public long leadFrom = -1;

  /** Reads of table and log that this caller's eager lookups have made. */
  public long tableReads;

  public long logReads;

  /** Notes a hit, and returns true. */
  public boolean hit(long position, long value) {
    this.position = position;
    this.value = value;
    return true;
  }
}
