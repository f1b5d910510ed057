package dev.whorl.pmindex;

import dev.whorl.device.io.Pages;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Keys;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogLayout;
import dev.whorl.index.store.TableContext;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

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
  private final ByteBuffer tail;
  private final long oldBlocks;

  /** A bit for each old block. Racing readers may lose a bit, which costs one more check. */
  private final long[] verified;

  MappedRecords(TableContext context) {
    log = context.log();
    layout = log.layout();
    keys = log.keys();
    dead = context.dead();
    file = ((MappedLogFile) log.file()).mapped();
    tail = log.tail().asByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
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
    ByteBuffer buffer = buffer(block);
    int at = offset(block, position);
    return keys.equal(key, offset, buffer, at) ? buffer.getLong(at + keys.bytes()) : -1;
  }

  long value(long position) {
    long block = layout.blockOf(position);
    return buffer(block).getLong(offset(block, position) + keys.bytes());
  }

  long note(long position) {
    long block = layout.blockOf(position);
    return buffer(block).getLong(offset(block, position) + layout.noteOffset());
  }

  long hash(long position) {
    long block = layout.blockOf(position);
    return keys.hash(buffer(block), offset(block, position));
  }

  /** Brings the records at some positions into the processor's cache. It uses up the array. */
  void touch(long[] positions, int count) {
    int places = 0;
    for (int i = 0; i < count; i++) {
      long position = positions[i];
      long block = layout.blockOf(position);
      if (position >= 0 && block < log.writtenBlocks()) {
        positions[places++] = MappedFile.place(fileOffset(block) + layout.offsetOf(position));
      }
    }
    file.touch(positions, places, layout.recordBytes());
  }

  private ByteBuffer buffer(long block) {
    if (block >= log.writtenBlocks()) {
      return tail;
    }
    if (block < oldBlocks && (verified[(int) (block >>> 6)] & (1L << block)) == 0) {
      verify(block);
    }
    return file.buffer(fileOffset(block));
  }

  private int offset(long block, long position) {
    return block >= log.writtenBlocks()
        ? (int) log.tailOffset(position)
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
