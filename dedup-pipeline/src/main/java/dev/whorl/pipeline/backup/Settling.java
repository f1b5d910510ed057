package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;

/**
 * Tells whether a file's ctime will show its next change.
 *
 * <p>File times advance in ticks. A file that is read in the tick of its last change may change
 * again and keep its times. Its entry then gets the ctime {@link #UNSETTLED}, which no later backup
 * takes for unchanged. So the decision is made once, with the clock at hand, and owes nothing to a
 * snapshot's time.
 */
final class Settling {
  /** Also the ctime of a file system that keeps none. */
  static final Timestamp UNSETTLED = new Timestamp(0, 0);

  /**
   * Stored as the ctime where only the mtime had settled. No real ctime equals it, so only a backup
   * that ignores ctimes takes the file for unchanged.
   */
  static final Timestamp MTIME_ONLY = new Timestamp(0, 1);

  private static final long SECOND_NANOS = 1_000_000_000;

  /** The kernel's longest tick, and exFAT's. */
  private static final long TICK_NANOS = 10_000_000;

  /**
   * A ctime further ahead is no server's fast clock, but the trace of a clock that was once wrong.
   */
  private static final long MAX_SKEW_SECONDS = 86_400;

  private final InstantSource clock;

  /** Waiting saves the next backup a read, but a busy tree must not slow this one down. */
  private long patienceNanos = 20 * TICK_NANOS;

  Settling(InstantSource clock) {
    this.clock = clock;
  }

  /** Whether every change from now on will give the file another ctime. Any thread may ask. */
  boolean isSettled(Status status) {
    return nanosLeft(status.changed()) <= 0;
  }

  /** The same for the mtime, as far as a change is a write. */
  boolean isMtimeSettled(Status status) {
    return nanosLeft(status.modified()) <= 0;
  }

  /** Waits until the ctime is settled, if it is only a moment away. Returns whether it waited. */
  boolean await(Status status) {
    long nanos = nanosLeft(status.changed());
    if (nanos <= 0 || nanos > patienceNanos) {
      return false;
    }
    patienceNanos -= nanos;
    try {
      Thread.sleep(Duration.ofNanos(nanos).plusMillis(1));
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
    }
    return true;
  }

  private long nanosLeft(Timestamp changed) {
    Instant now = clock.instant();
    long second = now.getEpochSecond();
    if (changed.seconds() < second - MAX_SKEW_SECONDS
        || changed.seconds() > second + MAX_SKEW_SECONDS) {
      return 0;
    }
    // A round time betrays a coarse file system. FAT counts in steps of two seconds.
    long stepNanos =
        changed.nanos() == 0
            ? 2 * SECOND_NANOS
            : changed.nanos() % TICK_NANOS == 0 ? TICK_NANOS : 0;
    return (changed.seconds() - second) * SECOND_NANOS
        + changed.nanos()
        - now.getNano()
        + stepNanos
        + 2 * TICK_NANOS;
  }
}
