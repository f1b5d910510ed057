package dev.whorl.index.log;

import dev.whorl.device.io.Pages;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The newest records, in a ring of blocks. They are appended under the log's lock, written out
 * under a lock of their own, and read under none.
 *
 * <pre>
 * blocks   ... in the file | full | unfinished | free ...
 *                   written^             count^
 * </pre>
 *
 * A reader takes {@link #records}, reads, and then asks {@link #holds} whether the place may have
 * been reused meanwhile.
 */
public final class Tail {
  /** Sees each block as it leaves the tail. */
  public interface BlockListener {
    void written(long block, MemorySegment blocks, long offset);
  }

  static final int MIN_BLOCKS = 4;

  private final LogIdentity identity;
  private final LogLayout layout;
  private final LogFile file;
  private final LogSpace space;
  private final Arena arena;
  private final int maxBlocks;
  private final ReentrantLock appending;
  private final ReentrantLock writing = new ReentrantLock();
  private final LogEnd end;
  private volatile BlockListener listener = (_, _, _) -> {};
  private volatile MemorySegment records;
  private volatile long written;
  private final AtomicLong memoryBytes = new AtomicLong();
  private Pages ring;

  /** The first block that this ring has had. It changes under the log's lock. */
  private long firstInRing;

  Tail(
      Commit commit,
      LogEnd end,
      LogFile file,
      LogSpace space,
      Arena arena,
      int maxBlocks,
      ReentrantLock appending) {
    this.identity = commit.identity();
    this.layout = identity.layout();
    this.file = file;
    this.space = space;
    this.arena = arena;
    this.maxBlocks = Math.max(MIN_BLOCKS, Integer.highestOneBit(maxBlocks));
    this.appending = appending;
    this.end = end;
    written = layout.blockOf(commit.records());
    firstInRing = written;
    ring = Pages.allocate(arena, MIN_BLOCKS);
    records = ring.segment();
    memoryBytes.set(records.byteSize());
    records
        .asSlice(blockOffset(records, written))
        .copyFrom(MemorySegment.ofBuffer(commit.unfinished()));
  }

  /** The number of records that are published, and so the next position. */
  long count() {
    return end.published();
  }

  /** Blocks below this number are in the file. */
  public long writtenBlocks() {
    return written;
  }

  /** The ring, for a position that is known to be published. */
  public MemorySegment records() {
    return records;
  }

  /** Where in the ring the record of a position lies. */
  public long offsetOf(MemorySegment in, long position) {
    return blockOffset(in, layout.blockOf(position)) + layout.offsetOf(position);
  }

  private static long blockOffset(MemorySegment in, long block) {
    return (block * Pages.BYTES) & (in.byteSize() - 1);
  }

  /** Whether a block is here, and so was during all that the caller has read before. */
  public boolean holds(long block) {
    VarHandle.acquireFence();
    return block >= written;
  }

  /**
   * Whether a published block is still in the ring, written or not. This is for a holder of the
   * log's lock, who alone can reuse its place.
   */
  public boolean retains(long block) {
    return block >= firstInRing
        && layout.blockOf(count()) - block < records.byteSize() / Pages.BYTES;
  }

  /** Copies out the payload at a published position, and returns whether that is still here. */
  public boolean copyPayload(long position, byte[] into) {
    MemorySegment in = records;
    layout.copyPayload(in, offsetOf(in, position), into);
    return holds(layout.blockOf(position));
  }

  /** The first block that the ring has no room for. */
  long endBlock() {
    return written + records.byteSize() / Pages.BYTES;
  }

  /** Whether half of the ring waits to be written, not counting what {@link #reserve} added. */
  boolean isHalfFull(long block) {
    return block - written >= Math.min(records.byteSize() / Pages.BYTES, maxBlocks) / 2;
  }

  /** Makes the ring large enough for a batch of so many blocks, which is published at once. */
  void reserve(int blocks) {
    int wanted = Integer.highestOneBit(blocks + blocks / 4) * 2;
    if (wanted > records.byteSize() / Pages.BYTES) {
      writing.lock();
      try {
        if (wanted > ring.count()) {
          growTo(wanted);
        }
      } finally {
        writing.unlock();
      }
    }
  }

  long memoryBytes() {
    return memoryBytes.get();
  }

  public void listen(BlockListener next) {
    listener = next;
  }

  /**
   * Writes the full blocks. Unless it {@code must}, it leaves them to whoever is writing already.
   */
  void write(boolean must) {
    if (must) {
      writing.lock();
    } else if (!writing.tryLock()) {
      return;
    }
    try {
      space.checkLength();
      writeUpTo(layout.blockOf(count()));
      growIfOutgrown();
    } finally {
      writing.unlock();
    }
  }

  /**
   * Writes the full blocks, copies the unfinished one, and returns the number of records in both.
   */
  long drain(ByteBuffer unfinished) {
    writing.lock();
    try {
      long count = count();
      long block = layout.blockOf(count);
      writeUpTo(block);
      unfinished.clear().limit(layout.offsetOf(count));
      MemorySegment.copy(
          records,
          blockOffset(records, block),
          MemorySegment.ofBuffer(unfinished),
          0,
          unfinished.limit());
      return count;
    } finally {
      writing.unlock();
    }
  }

  private void writeUpTo(long limit) {
    for (long block = written; block < limit; block = written) {
      int first = (int) (block & (ring.count() - 1));
      int blocks = (int) Math.min(limit - block, ring.count() - first);
      for (int i = 0; i < blocks; i++) {
        ring.seal(first + i, identity.salt(block + i));
      }
      file.write(LogLayout.FIRST_BLOCK_PAGE + block, ring, first, blocks);
      for (int i = 0; i < blocks; i++) {
        listener.written(block + i, ring.segment(), (long) (first + i) * Pages.BYTES);
      }
      written = block + blocks;
    }
  }

  /**
   * The ring grows with the log, so that a small index stays small. Readers may be in the old one,
   * which is kept.
   */
  private void growIfOutgrown() {
    int blocks = 16 * ring.count() > maxBlocks ? maxBlocks : 4 * ring.count();
    if (blocks >= 4 * ring.count() && blocks <= written) {
      growTo(blocks);
    }
  }

  private void growTo(int blocks) {
    Pages larger = Pages.allocate(arena, blocks);
    appending.lock();
    try {
      for (long block = written; block <= layout.blockOf(count()); block++) {
        MemorySegment.copy(
            records,
            blockOffset(records, block),
            larger.segment(),
            blockOffset(larger.segment(), block),
            Pages.BYTES);
      }
      firstInRing = written;
      ring = larger;
      records = larger.segment();
    } finally {
      appending.unlock();
    }
    memoryBytes.addAndGet(larger.segment().byteSize());
  }
}
