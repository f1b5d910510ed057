package dev.whorl.index.engine;

import dev.whorl.device.io.Pages;
import dev.whorl.index.log.Keys;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogLayout;
import dev.whorl.index.log.LogMark;
import dev.whorl.index.log.LogScanner;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;

/**
 * Repeats in a reader's memory what the writer has appended since, at the same positions. That
 * keeps the reader's caches, and works until its tail or its memtable is full.
 */
final class CatchUp {
  private CatchUp() {}

  private static int maxBlocks(Setting setting) {
    return Math.clamp(setting.options().memoryBytes() / 32 / Pages.BYTES, 2, 400);
  }

  /** The most records that one generation can catch up with. */
  static long maxRecords(Setting setting, Log log) {
    return (long) maxBlocks(setting) * log.layout().recordsPerBlock();
  }

  /**
   * Brings a generation to the end of a later opening of the log, or returns false and changes
   * nothing.
   */
  static boolean run(Setting setting, Generation generation, Log later) {
    Log log = generation.log;
    long records = later.count() - log.count();
    if (!later.identity().equals(log.identity())
        || !LogMark.ofEnd(log).fits(later)
        || !generation.memtables.active().hasRoom(later.count())
        || !log.makeRoomInMemory(records, maxBlocks(setting))) {
      return false;
    }
    // All reads come first, since staging must not fail halfway.
    int recordBytes = log.layout().recordBytes();
    byte[] added = new byte[(int) records * recordBytes];
    try (LogScanner scanner = new LogScanner(later, setting.scanPages())) {
      scanner.scan(
          log.count(),
          later.count(),
          (position, block, offset) -> {
            long value = log.layout().value(block, offset);
            var _ = value < 0 ? log.victim(position, value) : value;
            MemorySegment.copy(
                block,
                ValueLayout.JAVA_BYTE,
                offset,
                added,
                (int) (position - log.count()) * recordBytes,
                recordBytes);
          });
    }
    log.lock();
    try {
      append(generation, added);
    } finally {
      log.unlock();
    }
    return true;
  }

  private static void append(Generation generation, byte[] added) {
    Keys keys = generation.log.keys();
    LogLayout layout = generation.log.layout();
    MemorySegment records = MemorySegment.ofArray(added);
    byte[] payload = new byte[generation.log.identity().payloadBytes()];
    long end = generation.log.count();
    for (int at = 0; at < added.length; at += layout.recordBytes()) {
      long value = layout.value(records, at);
      long victim = value < 0 ? ~value : Generation.NO_VICTIM;
      int next = at + layout.recordBytes();
      // A replacement goes with its tombstone, or lookups would find the key absent in between.
      if (value < 0
          && next < added.length
          && layout.value(records, next) >= 0
          && keys.equal(added, at, records, next)) {
        at = next;
        value = layout.value(records, at);
      }
      layout.copyPayload(records, at, payload);
      end = generation.stage(end, keys.hash(added, at), added, at, value, payload, victim);
    }
    generation.publish(end);
  }
}
