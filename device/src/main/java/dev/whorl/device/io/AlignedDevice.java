package dev.whorl.device.io;

import dev.whorl.device.BlockDevice;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantReadWriteLock;

/**
 * Makes a {@link BlockDevice} of calls on whole blocks. It checks ranges, cuts requests into
 * pieces, completes partial blocks, and keeps a change from overlapping any other call on its
 * blocks. A last block that the device's end cuts short is whole to a subclass.
 */
public abstract class AlignedDevice implements BlockDevice {
  public static final int BLOCK_BYTES = 4096;

  /** The most blocks in one read or write of a subclass. */
  public static final int PIECE_BLOCKS = 256;

  /** The most blocks that are cleared under one lock, so that other calls get their turn. */
  private static final int CLEARED_BLOCKS = 8192;

  private final String name;
  private final long size;
  private final RangeLocks ranges = new RangeLocks();
  private final ReentrantReadWriteLock use = new ReentrantReadWriteLock();
  private boolean closed;

  /** A device that messages call {@code name}. */
  protected AlignedDevice(String name, long size) {
    this.name = name;
    this.size = size;
  }

  /** Fills a buffer, from 0 to its limit, with the blocks from {@code first} on. */
  protected abstract void readBlocks(long first, ByteBuffer into);

  /** The reverse of {@link #readBlocks}. It must not keep the buffer. */
  protected abstract void writeBlocks(long first, ByteBuffer from);

  /** Zeroes blocks. Unless it {@code must}, it may leave them as they are. */
  protected abstract void clearBlocks(long first, int count, boolean must);

  protected abstract void flushBlocks();

  /** Called when a change is complete and its locks are released, before it returns. */
  protected void afterChange() {}

  /** Flushes and lets go. It is called once, when no other call is under way. */
  protected abstract void release();

  @Override
  public final long size() {
    return size;
  }

  @Override
  public final void read(long position, ByteBuffer into) {
    transfer(position, into, false);
  }

  @Override
  public final void write(long position, ByteBuffer from) {
    transfer(position, from, true);
  }

  @Override
  public final void zero(long position, long length) {
    clear(position, length, true);
  }

  @Override
  public final void trim(long position, long length) {
    clear(position, length, false);
  }

  @Override
  public final void flush() {
    try (Disk.Lock _ = whileOpen()) {
      flushBlocks();
    }
  }

  @Override
  public final void close() {
    use.writeLock().lock();
    try {
      if (!closed) {
        closed = true;
        release();
      }
    } finally {
      use.writeLock().unlock();
    }
  }

  /** Keeps the device from closing until the result is closed. */
  protected final Disk.Lock whileOpen() {
    use.readLock().lock();
    if (closed) {
      use.readLock().unlock();
      throw new IllegalStateException(name + " is closed");
    }
    return use.readLock()::unlock;
  }

  private void transfer(long position, ByteBuffer bytes, boolean writes) {
    Objects.checkFromIndexSize(position, bytes.remaining(), size);
    try (Disk.Lock _ = whileOpen()) {
      for (long at = position; bytes.hasRemaining(); ) {
        int skipped = (int) (at % BLOCK_BYTES);
        int length = Math.min(bytes.remaining(), PIECE_BLOCKS * BLOCK_BYTES - skipped);
        int count = Math.ceilDiv(skipped + length, BLOCK_BYTES);
        ByteBuffer piece = bytes.slice(bytes.position(), length);
        try (RangeLocks.Held _ = ranges.take(at / BLOCK_BYTES, count, writes)) {
          if (writes) {
            writePiece(at / BLOCK_BYTES, count, skipped, piece);
          } else {
            readPiece(at / BLOCK_BYTES, count, skipped, piece);
          }
        }
        bytes.position(bytes.position() + length);
        at += length;
      }
      if (writes) {
        afterChange();
      }
    }
  }

  private void readPiece(long first, int count, int skipped, ByteBuffer piece) {
    if (piece.limit() == count * BLOCK_BYTES) {
      readBlocks(first, piece);
      return;
    }
    ByteBuffer whole = ByteBuffer.allocate(count * BLOCK_BYTES);
    readBlocks(first, whole);
    piece.put(0, whole, skipped, piece.limit());
  }

  private void writePiece(long first, int count, int skipped, ByteBuffer piece) {
    if (piece.limit() == count * BLOCK_BYTES) {
      writeBlocks(first, piece);
      return;
    }
    ByteBuffer whole = ByteBuffer.allocate(count * BLOCK_BYTES);
    if (skipped > 0) {
      readBlocks(first, block(whole, 0));
    }
    int end = skipped + piece.limit();
    if (end < whole.limit() && first * BLOCK_BYTES + end < size && (count > 1 || skipped == 0)) {
      readBlocks(first + count - 1, block(whole, count - 1));
    }
    writeBlocks(first, whole.put(skipped, piece, 0, piece.limit()));
  }

  private void clear(long position, long length, boolean must) {
    Objects.checkFromIndexSize(position, length, size);
    long end = position + length;
    long first = Math.ceilDiv(position, BLOCK_BYTES);
    long last = Math.max(first, end / BLOCK_BYTES);
    try (Disk.Lock _ = whileOpen()) {
      for (long at = first; at < last; at += CLEARED_BLOCKS) {
        int count = (int) Math.min(CLEARED_BLOCKS, last - at);
        try (RangeLocks.Held _ = ranges.take(at, count, true)) {
          clearBlocks(at, count, must);
        }
      }
      if (must) {
        writeZeros(position, Math.min(end, first * BLOCK_BYTES));
        writeZeros(last * BLOCK_BYTES, end);
      }
      afterChange();
    }
  }

  private void writeZeros(long from, long to) {
    if (from < to) {
      write(from, ByteBuffer.allocate((int) (to - from)));
    }
  }

  /** A view of one block of a buffer. */
  public static ByteBuffer block(ByteBuffer blocks, int number) {
    return blocks.slice(number * BLOCK_BYTES, BLOCK_BYTES);
  }

  /** How many blocks a buffer holds up to its limit. */
  public static int blocksIn(ByteBuffer blocks) {
    return blocks.limit() / BLOCK_BYTES;
  }
}
