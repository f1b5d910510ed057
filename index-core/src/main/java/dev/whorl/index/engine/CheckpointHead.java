package dev.whorl.index.engine;

import dev.whorl.device.io.Frame;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogLayout;
import dev.whorl.index.log.LogMark;

/**
 * The start of a checkpoint, before the table's part.
 *
 * <pre>
 * | key bytes | payload bytes | records | dead records | mark |        8 bytes a number
 * </pre>
 *
 * Version 1 has no lengths and no mark, and a count of entries after the records.
 *
 * @param keyBytes with {@code payloadBytes}, lets a repair read a log that has lost its commits; 0
 *     in version 1
 * @param records how many the table has absorbed
 * @param deadEnd one past the last dead position
 */
record CheckpointHead(int keyBytes, int payloadBytes, long records, long deadEnd, LogMark mark) {
  static final Frame FRAME = new Frame("ICKP", 2, "a Whorl index checkpoint");

  private static final long MAX_RECORDS = 1L << 40;

  /** Writes it while writers go on, and commits the log. */
  static void write(StateWriter out, Log log, DeadRecords dead, long records) {
    out.putLong(log.identity().keyBytes());
    out.putLong(log.identity().payloadBytes());
    out.putLong(records);
    dead.save(out);
    // The dead records and the table reflect removals past this checkpoint's, which must not be
    // lost.
    LogMark.commit(log).save(out);
  }

  /**
   * Reads it, and fills a set with the dead records, of which none may lie past {@code maxRecords}.
   */
  static CheckpointHead read(StateReader in, DeadRecords dead, long maxRecords) {
    boolean isVersion1 = in.version() == 1;
    int keyBytes = isVersion1 ? 0 : (int) in.getLong(64);
    int payloadBytes = isVersion1 ? 0 : (int) in.getLong(LogLayout.MAX_PAYLOAD_BYTES);
    long records = in.getLong(Long.MAX_VALUE);
    if (isVersion1) {
      var _ = in.getLong(records);
    }
    long deadEnd = dead.load(in, maxRecords);
    return new CheckpointHead(
        keyBytes,
        payloadBytes,
        records,
        deadEnd,
        isVersion1 ? new LogMark(records, 0) : LogMark.load(in));
  }

  /** Reads it for its numbers alone, where the length of its log is not to be relied on. */
  static CheckpointHead peek(StateReader in) {
    return read(in, new DeadRecords(), MAX_RECORDS);
  }

  /** The number of records that the log is known to have had. */
  long knownRecords() {
    return Math.max(records, mark.records());
  }
}
