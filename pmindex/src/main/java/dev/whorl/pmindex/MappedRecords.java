package dev.whorl.pmindex;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.LittleEndian;
import dev.whorl.device.io.Pages;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Keys;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogLayout;
import dev.whorl.index.log.Tail;
import dev.whorl.index.store.TableContext;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;

/**
 * Reads single records of a mapped log where they lie. A block from before this opening is verified
 * when it is first touched, so that opening need not read the log.
 */
final class MappedRecords {
  private static final ThreadLocal<Pages> SCRATCH =
      ThreadLocal.withInitial(() -> Pages.allocate(Arena.ofAuto(), 1));

  private final Log log;
  private final Tail tail;
  private final LogLayout layout;
  private final Keys keys;
  private final DeadRecords dead;
  private final MappedFile file;
  private final long oldBlocks;

  /** A bit for each old block. Racing readers may lose a bit, which costs one more check. */
  private final long[] verified;

  MappedRecords(TableContext context) {
    log = context.log();
    tail = log.tail();
    layout = log.layout();
    keys = log.keys();
    dead = context.dead();
    file = ((MappedLogFile) log.file()).mapped();
    oldBlocks = tail.writtenBlocks();
    verified = new long[Math.toIntExact(Math.ceilDiv(oldBlocks, Long.SIZE))];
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
    return isLive(position, log.count());
  }

  /**
   * The same in a log of so many records. A loop over many saves itself the log's length, which
   * writers keep moving.
   */
  boolean isLive(long position, long count) {
    return Long.compareUnsigned(position, count) < 0 && !dead.contains(position);
  }

  long count() {
    return log.count();
  }

  /** Whether the block of a published position passes its checksum. */
  boolean isSound(long position) {
    long block = layout.blockOf(position);
    return block >= oldBlocks
        || (verified[(int) (block >>> 6)] & (1L << block)) != 0
        || verify(block);
  }

  /**
   * The value at a position if that is live and holds this key; else -1.
   *
   * @throws DamagedException if its block is not sound
   */
  long valueIfHolds(long position, byte[] key, int offset) {
    if (!isLive(position)) {
      return -1;
    }
    long block = layout.blockOf(position);
    if (tail.holds(block)) {
      MemorySegment records = tail.records();
      long at = tail.offsetOf(records, position);
      long value = keys.equal(key, offset, records, at) ? layout.value(records, at) : -1;
      if (tail.holds(block)) {
        return value;
      }
    }
    if (!isSound(position)) {
      throw log.damage(block);
    }
    ByteBuffer buffer = file.buffer(fileOffset(block));
    int at = offset(block, position);
    return keys.equal(key, offset, buffer, at) ? buffer.getLong(at + keys.bytes()) : -1;
  }

  /** Copies out the payload of a record that is published and sound. */
  void copyPayload(long position, byte[] into) {
    if (!tail.copyPayload(position, into)) {
      long block = layout.blockOf(position);
      file.buffer(fileOffset(block)).get(offset(block, position) + layout.payloadOffset(), into);
    }
  }

  /** The number at an offset in a record that is published and sound. */
  private long field(long position, int offset) {
    long block = layout.blockOf(position);
    if (tail.holds(block)) {
      MemorySegment records = tail.records();
      long number = records.get(LittleEndian.LONG, tail.offsetOf(records, position) + offset);
      if (tail.holds(block)) {
        return number;
      }
    }
    return file.buffer(fileOffset(block)).getLong(offset(block, position) + offset);
  }

  /** Copies the key and the value of a record that is published and sound. */
  void copyEntry(long position, ByteBuffer into, int at) {
    long block = layout.blockOf(position);
    ByteBuffer buffer = tail.holds(block) ? null : file.buffer(fileOffset(block));
    int from = offset(block, position);
    for (int word = 0; word < keys.bytes(); word += Long.BYTES) {
      into.putLong(at + word, buffer == null ? field(position, word) : buffer.getLong(from + word));
    }
    into.putLong(
        at + keys.bytes(),
        buffer == null ? field(position, keys.bytes()) : buffer.getLong(from + keys.bytes()));
  }

  /** The hash of a published record, whose block is not verified. */
  long hash(long position) {
    long block = layout.blockOf(position);
    if (tail.holds(block)) {
      MemorySegment records = tail.records();
      long hash = keys.hash(records, tail.offsetOf(records, position));
      if (tail.holds(block)) {
        return hash;
      }
    }
    return keys.hash(file.buffer(fileOffset(block)), offset(block, position));
  }

  /** Brings the records at some positions into the processor's cache. It uses up the array. */
  void touch(long[] positions, int count) {
    long written = tail.writtenBlocks();
    int places = 0;
    for (int i = 0; i < count; i++) {
      long position = positions[i];
      long block = layout.blockOf(position);
      if (position >= 0 && block < written) {
        positions[places++] = MappedFile.place(fileOffset(block) + layout.offsetOf(position));
      }
    }
    file.touch(positions, places, layout.recordBytes());
  }

  private int offset(long block, long position) {
    return MappedFile.within(fileOffset(block)) + layout.offsetOf(position);
  }

  private static long fileOffset(long block) {
    return (LogLayout.FIRST_BLOCK_PAGE + block) * Pages.BYTES;
  }

  private boolean verify(long block) {
    Pages page = SCRATCH.get();
    log.file().read(LogLayout.FIRST_BLOCK_PAGE + block, page, 1);
    boolean sound = log.isSound(block, page, 0);
    verified[(int) (block >>> 6)] |= sound ? 1L << block : 0;
    return sound;
  }
}
