package dev.whorl.index.cache;

import dev.whorl.device.io.LittleEndian;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Keys;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogLayout;
import dev.whorl.index.log.Tail;
import dev.whorl.index.lookup.Probe;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The locality cache: runs of log blocks, whose records can be found by position or by hash. The
 * log's tail counts as part of it. Finding takes no lock.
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
  /** What a block in DRAM says of a key. */
  public enum Result {
    FOUND,
    NOT_IN_BLOCK,
    NOT_CACHED
  }

  /** Frame numbers must leave a hint some bits for its tag. */
  public static final int MAX_FRAMES = 1 << 20;

  private static final int WAYS = 15;
  private static final int SET_BYTES = 64;
  private static final int RECORDS_PER_SET = 8;

  /** A new cache takes over so many of the old one's newest blocks. */
  private static final int INHERITED_FRAMES = 4096;

  private final Arena arena = Arena.ofShared();
  private final ReentrantLock filling = new ReentrantLock();
  private final Log log;
  private final Tail tail;
  private final LogLayout layout;
  private final Keys keys;
  private final DeadRecords dead;
  private final Frames frames;
  private final MemorySegment hints;
  private final long[] blockHashes;
  private final long sets;
  private final int placeMask;

  /** Keeps the compiler from dropping loads that only prefetch. */
  @SuppressWarnings("unused")
  private int touched;

  public RunCache(Log log, DeadRecords dead, int frameCount) {
    this.log = log;
    this.tail = log.tail();
    this.layout = log.layout();
    this.keys = log.keys();
    this.dead = dead;
    this.frames = new Frames(frameCount);
    this.sets = (long) frameCount * layout.recordsPerBlock() / RECORDS_PER_SET;
    this.hints = arena.allocate(sets * SET_BYTES, SET_BYTES);
    this.blockHashes = new long[layout.recordsPerBlock()];
    this.placeMask = (Integer.highestOneBit(frameCount) << 9) - 1;
  }

  public static int bytesPerFrame(LogLayout layout) {
    return Frames.BYTES_PER_FRAME + layout.recordsPerBlock() * SET_BYTES / RECORDS_PER_SET;
  }

  public int capacity() {
    return frames.capacity();
  }

  public long memoryBytes() {
    return frames.memoryBytes() + hints.byteSize();
  }

  /** Whether a block is in DRAM: here, or in the log's tail. */
  public boolean has(long block) {
    return block >= tail.writtenBlocks() || frames.find(block) >= 0;
  }

  /**
   * Takes in a verified block. A caller that does not {@code insist} never waits, and may be passed
   * over.
   */
  public void put(long block, MemorySegment from, long offset, boolean insist) {
    if (insist) {
      filling.lock();
    } else if (!filling.tryLock()) {
      return;
    }
    try {
      if (frames.find(block) < 0) {
        hint(block, frames.put(block, from, offset), from, offset);
      }
    } finally {
      filling.unlock();
    }
  }

  /**
   * Takes in a verified block for the sake of one record, unless that would mean waiting. The
   * others can be found by position only.
   */
  public void putFor(long hash, long position, MemorySegment from, long offset) {
    if (filling.tryLock()) {
      try {
        long block = layout.blockOf(position);
        if (frames.find(block) < 0) {
          hint(
              hash,
              frames.put(block, from, offset),
              (int) (position - block * layout.recordsPerBlock()));
        }
      } finally {
        filling.unlock();
      }
    }
  }

  /**
   * Renews the hint of a record that was found in some other way, unless that would mean waiting.
   */
  public void remind(long hash, long position) {
    if (filling.tryLock()) {
      long block = layout.blockOf(position);
      int frame = frames.find(block);
      if (frame >= 0) {
        hint(hash, frame, (int) (position - block * layout.recordsPerBlock()));
      }
      filling.unlock();
    }
  }

  private void hint(long block, int frame, MemorySegment records, long offset) {
    int live = 0;
    for (int record = 0; record < blockHashes.length; record++) {
      // The low byte has no part in a hint's tag or set, so it carries the record.
      blockHashes[live] =
          (keys.hash(records, offset + (long) record * layout.recordBytes()) & ~0xFFL) | record;
      live += dead.contains(block * blockHashes.length + record) ? 0 : 1;
    }
    // A loop of its own is short enough for the processor to overlap its cache misses.
    int sum = 0;
    for (int i = 0; i < live; i++) {
      sum += hints.get(ValueLayout.JAVA_INT, setOffset(blockHashes[i]));
    }
    touched = sum;
    for (int i = 0; i < live; i++) {
      hint(blockHashes[i], frame, (int) blockHashes[i] & 0xFF);
    }
  }

  private void hint(long hash, int frame, int record) {
    long set = setOffset(hash);
    int way = hints.get(ValueLayout.JAVA_INT, set) + 1;
    hints.set(ValueLayout.JAVA_INT, set, way == WAYS ? 0 : way);
    hints.set(
        ValueLayout.JAVA_INT, set + (long) way * Integer.BYTES, tag(hash) | (frame << 8) | record);
  }

  /** Copies in the newest blocks of the cache that this one replaces. */
  public void inherit(RunCache old) {
    for (int age = Math.min(INHERITED_FRAMES, Math.min(capacity(), old.capacity())) - 1;
        age >= 0;
        age--) {
      old.filling.lock();
      try {
        int frame = old.frames.recent(age);
        if (old.frames.block(frame) >= 0) {
          put(old.frames.block(frame), old.frames.segment(frame), Frames.offset(frame), true);
        }
      } finally {
        old.filling.unlock();
      }
    }
  }

  /** Whether a position is in DRAM, live, and holds this key. A hit moves the probe. */
  public boolean isAt(Probe probe, long position, byte[] key, int offset) {
    return position < log.count()
        && search(probe, position, position + 1, key, offset) == Result.FOUND;
  }

  /**
   * Looks for a live record of a key among published positions that lie in one block. A hit moves
   * the probe.
   */
  public Result search(Probe probe, long from, long to, byte[] key, int offset) {
    long block = layout.blockOf(from);
    if (tail.holds(block)) {
      MemorySegment records = tail.records();
      long at = tail.offsetOf(records, from);
      int record = indexOf(records, at, from, to, key, offset);
      long value = valueOf(records, at, record);
      if (tail.holds(block)) {
        return result(probe, from, record, value);
      }
    }
    int frame =
        probe.frame < frames.capacity() && frames.block(probe.frame) == block
            ? probe.frame
            : frames.find(block);
    if (frame < 0) {
      return Result.NOT_CACHED;
    }
    probe.frame = frame;
    long version = frames.version(frame);
    long at = Frames.offset(frame) + layout.offsetOf(from);
    int record = indexOf(frames.segment(frame), at, from, to, key, offset);
    long value = valueOf(frames.segment(frame), at, record);
    return frames.block(frame) == block && frames.isUnchanged(frame, version)
        ? result(probe, from, record, value)
        : Result.NOT_CACHED;
  }

  /**
   * The same in a block that the caller has read, whose record {@code from} lies at offset {@code
   * at}.
   */
  public Result search(
      Probe probe, MemorySegment records, long at, long from, long to, byte[] key, int offset) {
    int record = indexOf(records, at, from, to, key, offset);
    return result(probe, from, record, valueOf(records, at, record));
  }

  private int indexOf(MemorySegment records, long at, long from, long to, byte[] key, int offset) {
    long firstWord = LittleEndian.getLong(key, offset);
    int recordBytes = layout.recordBytes();
    for (int record = 0, count = (int) (to - from); record < count; record++, at += recordBytes) {
      if (records.get(LittleEndian.LONG, at) == firstWord
          && keys.equal(key, offset, records, at)
          && !dead.contains(from + record)) {
        return record;
      }
    }
    return -1;
  }

  private long valueOf(MemorySegment records, long at, int record) {
    return record < 0 ? -1 : layout.value(records, at + (long) record * layout.recordBytes());
  }

  private static Result result(Probe probe, long from, int record, long value) {
    return record >= 0 && probe.hit(from + record, value) ? Result.FOUND : Result.NOT_IN_BLOCK;
  }

  /** Copies out the payload at a published position, and returns whether that is in DRAM. */
  public boolean copyPayload(long position, byte[] into) {
    if (tail.copyPayload(position, into)) {
      return true;
    }
    long block = layout.blockOf(position);
    int frame = frames.find(block);
    if (frame < 0) {
      return false;
    }
    long version = frames.version(frame);
    layout.copyPayload(
        frames.segment(frame), Frames.offset(frame) + layout.offsetOf(position), into);
    return frames.block(frame) == block && frames.isUnchanged(frame, version);
  }

  /** Looks for a key by its hash. A hit moves the probe. */
  public boolean find(Probe probe, long hash, byte[] key, int offset) {
    long set = setOffset(hash);
    int tag = tag(hash);
    for (int way = 1; way <= WAYS; way++) {
      int hint = hints.get(ValueLayout.JAVA_INT, set + (long) way * Integer.BYTES);
      if ((hint & ~placeMask) == tag
          && follow(probe, (hint & placeMask) >>> 8, hint & 0xFF, key, offset)) {
        return true;
      }
    }
    return false;
  }

  private boolean follow(Probe probe, int frame, int record, byte[] key, int offset) {
    long version = frames.version(frame);
    long block = frames.block(frame);
    if (block < 0) {
      return false;
    }
    MemorySegment records = frames.segment(frame);
    long at = Frames.offset(frame) + (long) record * layout.recordBytes();
    long position = block * layout.recordsPerBlock() + record;
    long value = layout.value(records, at);
    return keys.equal(key, offset, records, at)
        && !dead.contains(position)
        && frames.isUnchanged(frame, version)
        && probe.hit(position, value);
  }

  private long setOffset(long hash) {
    return (((hash >>> 32) * sets) >>> 32) * SET_BYTES;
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
