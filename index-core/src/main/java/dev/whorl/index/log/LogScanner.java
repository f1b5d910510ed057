package dev.whorl.index.log;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Pages;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.function.LongConsumer;

/**
 * Reads stretches of a log in order while it grows, verifying each block. One thread at a time may
 * use it.
 */
public final class LogScanner implements AutoCloseable {
  /** Receives a record that lies at an offset in a segment. */
  public interface RecordVisitor {
    void visit(long position, MemorySegment records, long offset);
  }

  private final Arena arena = Arena.ofShared();
  private final Log log;
  private final LogLayout layout;
  private final Pages buffer;

  public LogScanner(Log log, int bufferPages) {
    this.log = log;
    this.layout = log.layout();
    this.buffer =
        Pages.allocate(arena, Math.clamp(layout.blockOf(log.count()) + 1, 1, bufferPages));
  }

  /**
   * Visits the published records from one position up to another, tombstones too.
   *
   * @throws DamagedException at the first block that is not sound
   */
  public void scan(long from, long to, RecordVisitor visitor) {
    scan(
        from,
        to,
        visitor,
        block -> {
          throw log.damage(block);
        });
  }

  /** The same, telling of each block that is not sound, and going on after it. */
  public void scan(long from, long to, RecordVisitor visitor, LongConsumer onBadBlock) {
    for (long position = from; position < to; ) {
      long first = layout.blockOf(position);
      if (copyFromTail(first)) {
        position = visit(position, to, 0, visitor);
        continue;
      }
      int blocks =
          (int)
              Math.min(
                  buffer.count(),
                  Math.min(log.tail().writtenBlocks(), layout.blockOf(to - 1) + 1) - first);
      log.file().read(LogLayout.FIRST_BLOCK_PAGE + first, buffer, blocks);
      for (int page = 0; page < blocks; page++) {
        if (log.isSound(first + page, buffer, page)) {
          position = visit(position, to, page, visitor);
        } else {
          onBadBlock.accept(first + page);
          position = (first + page + 1) * layout.recordsPerBlock();
        }
      }
    }
  }

  /** Visits records as far as that needs no read. Returns how far it got. */
  public long scanTail(long from, long to, RecordVisitor visitor) {
    long position = from;
    while (position < to && copyFromTail(layout.blockOf(position))) {
      position = visit(position, to, 0, visitor);
    }
    return position;
  }

  private boolean copyFromTail(long block) {
    Tail tail = log.tail();
    if (!tail.holds(block)) {
      return false;
    }
    MemorySegment records = tail.records();
    MemorySegment.copy(
        records,
        tail.offsetOf(records, block * layout.recordsPerBlock()),
        buffer.segment(),
        0,
        Pages.BYTES);
    return tail.holds(block);
  }

  private long visit(long from, long to, int page, RecordVisitor visitor) {
    long end = Math.min(to, (layout.blockOf(from) + 1) * layout.recordsPerBlock());
    long offset = (long) page * Pages.BYTES + layout.offsetOf(from);
    for (long position = from; position < end; position++, offset += layout.recordBytes()) {
      visitor.visit(position, buffer.segment(), offset);
    }
    return end;
  }

  @Override
  public void close() {
    arena.close();
  }
}
