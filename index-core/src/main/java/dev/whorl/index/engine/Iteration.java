package dev.whorl.index.engine;

import dev.whorl.device.DamagedException;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogScanner;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import org.jspecify.annotations.Nullable;

/**
 * Copies out the live entries of a log, a stretch at a time and up to where it ended at the start.
 * It keeps that log open and holds no view, so the index may be changed and compacted meanwhile.
 */
final class Iteration implements AutoCloseable {
  private static final int MAX_RECORDS = 16384;

  final Generation generation;
  final byte[] keys;
  final long[] values;
  final long[] positions;
  int count;

  private final Log log;
  private final LogScanner scanner;
  private final long end;
  private long position;
  private @Nullable DamagedException damage;

  /** Starts on the generation of a pinned view. */
  Iteration(Generation generation, int scanPages) {
    this.generation = generation;
    log = generation.log;
    end = log.count();
    values = new long[Math.clamp(end, 1, MAX_RECORDS)];
    positions = new long[values.length];
    keys = new byte[values.length * log.keys().bytes()];
    scanner = new LogScanner(log, scanPages);
    log.retain();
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
    if (value >= 0 && !generation.dead.contains(at)) {
      int keyBytes = log.keys().bytes();
      MemorySegment.copy(records, ValueLayout.JAVA_BYTE, offset, keys, count * keyBytes, keyBytes);
      values[count] = value;
      positions[count++] = at;
    }
  }

  @Override
  public void close() {
    try (log) {
      scanner.close();
    }
  }
}
