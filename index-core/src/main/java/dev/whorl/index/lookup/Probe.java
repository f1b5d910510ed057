package dev.whorl.index.lookup;

/** One caller's place in the log, and what it last found there. */
public final class Probe {
  /** The position of the last hit, or -1. In a run of duplicates, the next hit is just after it. */
  public long position = -1;

  /** The value of the last hit. */
  public long value;

  /** Notes a hit. */
  public boolean hit(long position, long value) {
    this.position = position;
    this.value = value;
    return true;
  }
}
