package dev.whorl.pmindex;

import dev.whorl.device.io.LittleEndian;
import dev.whorl.device.io.Pages;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Keys;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogLayout;
import dev.whorl.index.store.TableContext;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/**
 * Reads single records of a mapped log where they lie. A block from before this opening is verified
 * when it is first touched, so that opening need not read the log.
 */
final class MappedRecords {
  private static final ThreadLocal<Pages> SCRATCH =
      ThreadLocal.withInitial(() -> Pages.allocate(Arena.ofAuto(), 1));

  private final Log log;
  private final LogLayout layout;
  private final Keys keys;
  private final DeadRecords dead;
  private final MappedFile file;
  private final long oldBlocks;

  /** A bit for each old block. Racing readers may lose a bit, which costs one more check. */
  private final long[] verified;

  MappedRecords(TableContext context) {
    log = context.log();
    layout = log.layout();
    keys = log.keys();
    dead = context.dead();
    file = ((MappedLogFile) log.file()).mapped();
    oldBlocks = log.writtenBlocks();
    verified = new long[Math.toIntExact(Math.ceilDiv(oldBlocks, Long.SIZE))];
  }

  long count() {
    return log.count();
  }

  boolean isDax() {
    return file.isDax();
  }

  long memoryBytes() {
    return (long) verified.length * Long.BYTES;
  }

  /**
   * Whether a position holds an entry. A table may name one past the end, whose record a crash
   * took.
   */
  boolean isLive(long position) {
    return Long.compareUnsigned(position, log.count()) < 0 && !dead.contains(position);
  }

  boolean holds(long position, byte[] key, int offset) {
    return valueIfHolds(position, key, offset) >= 0;
  }

  /** The value at a position if that is live and holds this key; else -1. */
  long valueIfHolds(long position, byte[] key, int offset) {
    if (!isLive(position)) {
      return -1;
    }
    long block = layout.blockOf(position);
    if (block >= log.writtenBlocks()) {
      return valueIfEqual(log.tail(), log.tailOffset(position), key, offset);
    }
    return valueIfEqual(
        verified(block),
        MappedFile.within(fileOffset(block)) + layout.offsetOf(position),
        key,
        offset);
  }

  private long valueIfEqual(MemorySegment segment, long at, byte[] key, int offset) {
    return keys.equal(key, offset, segment, at) ? layout.value(segment, at) : -1;
  }

  long value(long position) {
    return layout.value(segment(position), offset(position));
  }

  long hash(long position) {
    return keys.hash(segment(position), offset(position));
  }

  /** Loads both ends of a record, to bring it into the processor's cache. */
  long touch(long position) {
    MemorySegment segment = segment(position);
    long offset = offset(position);
    return segment.get(LittleEndian.LONG, offset) ^ layout.value(segment, offset);
  }

  private MemorySegment segment(long position) {
    long block = layout.blockOf(position);
    return block >= log.writtenBlocks() ? log.tail() : verified(block);
  }

  private MemorySegment verified(long block) {
    if (block < oldBlocks && (verified[(int) (block >>> 6)] & (1L << block)) == 0) {
      verify(block);
    }
    return file.segment(fileOffset(block));
  }

  private long offset(long position) {
    long block = layout.blockOf(position);
    return block >= log.writtenBlocks()
        ? log.tailOffset(position)
        : MappedFile.within(fileOffset(block)) + layout.offsetOf(position);
  }

  private static long fileOffset(long block) {
    return (LogLayout.FIRST_BLOCK_PAGE + block) * Pages.BYTES;
  }

  private void verify(long block) {
    Pages page = SCRATCH.get();
    log.file().read(LogLayout.FIRST_BLOCK_PAGE + block, page, 1);
    log.verify(block, page, 0);
    verified[(int) (block >>> 6)] |= 1L << block;
  }
}
