package dev.whorl.index.engine;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;

/** The live entries of a stretch of the log, copied out. */
final class EntryBatch {
  final byte[] keys;
  final long[] values;
  int count;

  EntryBatch(int keyBytes, int capacity) {
    keys = new byte[capacity * keyBytes];
    values = new long[capacity];
  }

  /**
   * Replaces the entries with those from one position up to another, and returns how many there
   * are.
   */
  int fill(Generation generation, long from, long to) {
    int keyBytes = generation.log().keys().bytes();
    count = 0;
    generation.scanLive(
        from,
        to,
        (_, records, offset) -> {
          MemorySegment.copy(
              records, ValueLayout.JAVA_BYTE, offset, keys, count * keyBytes, keyBytes);
          values[count++] = generation.log().layout().value(records, offset);
        });
    return count;
  }
}
