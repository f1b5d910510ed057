package dev.whorl.index.cache;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import dev.whorl.device.io.LittleEndian;
import dev.whorl.device.io.Pages;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Keys;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogLayout;
import dev.whorl.index.lookup.Probe;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/**
 * The locality cache: runs of log blocks, whose records can be found by position or by hash. Not
 * thread-safe.
 *
 * <p>The way by hash is a set-associative index of hints, a cache line a set:
 *
 * <pre>
 * set   | next way to replace | 15 hints |      hint  | tag | frame | record in the block, 8 bits |
 * </pre>
 *
 * A hint is checked against the key that now lies there, so eviction need not remove it. The oldest
 * hint goes first, as the oldest frame does.
 */
public final class RunCache implements AutoCloseable {
  /** Frame numbers must leave a hint some bits for its tag. */
  public static final int MAX_FRAMES = 1 << 20;

  private static final int WAYS = 15;
  private static final int SET_BYTES = 64;
  private static final int RECORDS_PER_SET = 8;

  private final Arena arena = Arena.ofShared();
  private final Log log;
  private final LogLayout layout;
  private final Keys keys;
  private final DeadRecords dead;
  private final FrameCache frames;
  private final MemorySegment hints;
  private final long[] blockHashes;
  private final long sets;
  private final int placeMask;

  public RunCache(Log log, DeadRecords dead, int frameCount) {
    this.log = log;
    this.layout = log.layout();
    this.keys = log.keys();
    this.dead = dead;
    this.frames = new FrameCache(frameCount);
    this.sets = (long) frameCount * layout.recordsPerBlock() / RECORDS_PER_SET;
    this.hints = arena.allocate(sets * SET_BYTES, SET_BYTES);
    this.blockHashes = new long[layout.recordsPerBlock()];
    this.placeMask = (Integer.highestOneBit(frameCount) << 9) - 1;
  }

  public static int bytesPerFrame(LogLayout layout) {
    return FrameCache.BYTES_PER_FRAME + layout.recordsPerBlock() * SET_BYTES / RECORDS_PER_SET;
  }

  public int capacity() {
    return frames.capacity();
  }

  public long memoryBytes() {
    return frames.memoryBytes() + hints.byteSize();
  }

  /** Whether a block is in DRAM: here, or in the log's tail. */
  public boolean has(long block) {
    return block >= log.writtenBlocks() || frames.find(block) >= 0;
  }

  /** Takes in a verified block. */
  public void put(long block, Pages from, int page) {
    int frame = frames.put(block, from, page);
    MemorySegment records = from.segment();
    long offset = (long) page * Pages.BYTES;
    for (int record = 0; record < blockHashes.length; record++, offset += layout.recordBytes()) {
      blockHashes[record] = keys.hash(records, offset);
    }
    // A loop of its own is short enough for the processor to overlap its cache misses.
    for (int record = 0; record < blockHashes.length; record++) {
      long hash = blockHashes[record];
      long set = setOffset(hash);
      int way = hints.get(JAVA_INT, set) + 1;
      hints.set(JAVA_INT, set, way == WAYS ? 0 : way);
      hints.set(JAVA_INT, set + (long) way * Integer.BYTES, tag(hash) | (frame << 8) | record);
    }
  }

  /** The value at a position if that is in DRAM, live, and holds this key; else -1. */
  public long valueAt(long position, byte[] key, int offset) {
    if (position >= log.count()) {
      return -1;
    }
    long block = layout.blockOf(position);
    if (block >= log.writtenBlocks()) {
      return valueIfLive(position, log.tail(), log.tailOffset(position), key, offset);
    }
    int frame = frames.find(block);
    return frame < 0
        ? -1
        : valueIfLive(
            position,
            frames.segment(frame),
            FrameCache.offset(frame) + layout.offsetOf(position),
            key,
            offset);
  }

  /** The note at a position if that is in DRAM; else -1. */
  public long noteAt(long position) {
    if (log.isInTail(position)) {
      return log.tail().get(LittleEndian.LONG, log.tailOffset(position) + layout.noteOffset());
    }
    int frame = frames.find(layout.blockOf(position));
    long at = FrameCache.offset(frame) + layout.offsetOf(position) + layout.noteOffset();
    return frame < 0 ? -1 : frames.segment(frame).get(LittleEndian.LONG, at);
  }

  /** Looks for a key by its hash. A hit moves the probe. */
  public boolean find(Probe probe, long hash, byte[] key, int offset) {
    long set = setOffset(hash);
    int tag = tag(hash);
    for (int way = 1; way <= WAYS; way++) {
      int hint = hints.get(JAVA_INT, set + (long) way * Integer.BYTES);
      if ((hint & ~placeMask) == tag) {
        int frame = (hint & placeMask) >>> 8;
        long block = frames.key(frame);
        if (block >= 0) {
          int record = hint & 0xFF;
          long position = block * layout.recordsPerBlock() + record;
          long value =
              valueIfLive(
                  position,
                  frames.segment(frame),
                  FrameCache.offset(frame) + (long) record * layout.recordBytes(),
                  key,
                  offset);
          if (value >= 0) {
            return probe.hit(position, value);
          }
        }
      }
    }
    return false;
  }

  private long valueIfLive(long position, MemorySegment records, long at, byte[] key, int offset) {
    return keys.equal(key, offset, records, at) && !dead.contains(position)
        ? layout.value(records, at)
        : -1;
  }

  private long setOffset(long hash) {
    return Math.unsignedMultiplyHigh(hash, sets) * SET_BYTES;
  }

  /** Never zero, which is an unused way. */
  private int tag(long hash) {
    return ((int) hash | Integer.MIN_VALUE) & ~placeMask;
  }

  @Override
  public void close() {
    try (arena) {
      frames.close();
    }
  }
}
