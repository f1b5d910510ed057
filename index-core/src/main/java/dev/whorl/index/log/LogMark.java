package dev.whorl.index.log;

import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;

/**
 * The point that a log must have reached for a derived file to be valid. It tells a file from the
 * future, or from a copy of the index that went its own way, from one that belongs here.
 *
 * @param records the number of records, all durable
 * @param digest a hash of the last block's worth of them, or {@link #UNREADABLE}
 */
public record LogMark(long records, long digest) {
  private static final long UNREADABLE = 0;

  /** Commits the log, and marks its end. */
  public static LogMark commit(Log log) {
    log.awaitChange();
    long records = log.count();
    log.commit();
    return new LogMark(records, digest(log, records));
  }

  /** Marks the end of a log that is read-only. */
  public static LogMark ofEnd(Log log) {
    return new LogMark(log.count(), digest(log, log.count()));
  }

  public static LogMark load(StateReader in) {
    return new LogMark(in.getLong(Long.MAX_VALUE), in.getLong());
  }

  public void save(StateWriter out) {
    out.putLong(records);
    out.putLong(digest);
  }

  /** Whether a log has come this way. */
  public boolean fits(Log log) {
    if (records < 0 || records > log.count()) {
      return false;
    }
    long found = digest(log, records);
    return found == digest || found == UNREADABLE || digest == UNREADABLE;
  }

  private static long digest(Log log, long records) {
    long[] digest = {1};
    boolean[] sound = {true};
    try (LogScanner scanner = new LogScanner(log, 2)) {
      scanner.scan(
          Math.max(0, records - log.layout().recordsPerBlock()),
          records,
          (_, block, offset) ->
              digest[0] =
                  31 * digest[0]
                      + (log.keys().hash(block, offset) ^ log.layout().value(block, offset)),
          _ -> sound[0] = false);
    }
    return sound[0] ? digest[0] : UNREADABLE;
  }
}
