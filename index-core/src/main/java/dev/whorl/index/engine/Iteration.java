package dev.whorl.index.engine;

import dev.whorl.device.DamagedException;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogScanner;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import org.jspecify.annotations.Nullable;

/**
 * Copies out the entries that an index had at one moment, a stretch at a time. The log never
 * changes below its end, so that state is an end and a copy of the dead records. It keeps the log
 * open and holds no view, so the index may be changed and compacted meanwhile.
 */
final class Iteration implements AutoCloseable {
  private static final int MAX_RECORDS = 16384;

  final Generation generation;
  final byte[] keys;
  final long[] values;
  final long[] positions;
  int count;

  private final byte[] payloads;
  private final int payloadBytes;
  private final Log log;
  private final LogScanner scanner;
  private final DeadRecords dead;
  private final long end;
  private long position;
  private @Nullable DamagedException damage;

  /** Starts on the generation of a pinned view. */
  Iteration(Generation generation, int scanPages) {
    this.generation = generation;
    log = generation.log;
    long start = log.count();
    dead = generation.dead.copy();
    log.awaitChange();
    end = log.count();
    values = new long[Math.clamp(end, 1, MAX_RECORDS)];
    positions = new long[values.length];
    keys = new byte[values.length * log.keys().bytes()];
    payloadBytes = log.identity().payloadBytes();
    payloads = new byte[values.length * payloadBytes];
    scanner = new LogScanner(log, scanPages);
    try {
      // The copy has only some of the deaths that came while it was made.
      scanner.scan(start, end, this::killVictim);
    } catch (RuntimeException | Error e) {
      scanner.close();
      throw e;
    }
    log.retain();
  }

  private void killVictim(long at, MemorySegment records, long offset) {
    long value = log.layout().value(records, offset);
    if (value < 0) {
      dead.kill(at, log.victim(at, value));
    }
  }

  /**
   * Moves to the next stretch, if there is one.
   *
   * @throws DamagedException at the end, if a block had to be passed over
   */
  boolean next() {
    if (position == end) {
      if (damage != null) {
        throw damage;
      }
      return false;
    }
    long from = position;
    position = Math.min(end, from + values.length);
    count = 0;
    try {
      scanner.scan(
          from,
          position,
          this::take,
          block -> damage = damage != null ? damage : log.damage(block));
    } catch (InternalError e) {
      log.checkLength();
      throw new DamagedException(
          log.path().toString(), "its mapping cannot be read: " + e.getMessage());
    }
    return true;
  }

  private void take(long at, MemorySegment records, long offset) {
    long value = log.layout().value(records, offset);
    if (value >= 0 && !dead.contains(at)) {
      int keyBytes = log.keys().bytes();
      MemorySegment.copy(records, ValueLayout.JAVA_BYTE, offset, keys, count * keyBytes, keyBytes);
      if (payloadBytes > 0) {
        MemorySegment.copy(
            records,
            ValueLayout.JAVA_BYTE,
            offset + log.layout().payloadOffset(),
            payloads,
            count * payloadBytes,
            payloadBytes);
      }
      values[count] = value;
      positions[count++] = at;
    }
  }

  /** Visits the entries of the current stretch. */
  void visit(FingerprintIndex.PayloadVisitor visitor) {
    byte[] key = new byte[log.keys().bytes()];
    byte[] payload = new byte[payloadBytes];
    for (int i = 0; i < count; i++) {
      System.arraycopy(keys, i * key.length, key, 0, key.length);
      System.arraycopy(payloads, i * payloadBytes, payload, 0, payloadBytes);
      visitor.visit(key, values[i], payload);
    }
  }

  @Override
  public void close() {
    try (log) {
      scanner.close();
    }
  }
}
