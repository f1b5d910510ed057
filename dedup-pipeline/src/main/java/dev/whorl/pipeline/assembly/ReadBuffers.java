package dev.whorl.pipeline.assembly;

import dev.whorl.pipeline.container.ContainerRead;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * Lends parts of one buffer to the reads in flight: to many short ones, or a few long ones. It is
 * direct, since the JDK would otherwise keep a hidden copy for each thread.
 */
final class ReadBuffers {
  private static final int BLOCK_BYTES = 64 << 10;

  /** A whole container, as the packer makes them. */
  private static final int MOST_BYTES = 5 << 20;

  /** One thread's part. It holds nothing while it waits, so none waits for ever. */
  final class Lease implements ContainerRead.Buffers, AutoCloseable {
    private int first;
    private int count;

    @Override
    public int mostBytes() {
      return Math.min(MOST_BYTES, blocks * BLOCK_BYTES);
    }

    @Override
    public ByteBuffer take(int bytes) {
      int needed = Math.ceilDiv(bytes, BLOCK_BYTES);
      if (needed > count) {
        close();
        first = lend(needed);
        count = needed;
      }
      return memory().slice(first * BLOCK_BYTES, bytes);
    }

    @Override
    public void close() {
      give(first, count);
      count = 0;
    }
  }

  private final int blocks;
  private final BitSet lent = new BitSet();

  /** First come, first served, or short reads would starve a long one. */
  private final Semaphore turn = new Semaphore(1, true);

  private @Nullable ByteBuffer memory;

  ReadBuffers(int bytes) {
    blocks = bytes / BLOCK_BYTES;
  }

  Lease lease() {
    return new Lease();
  }

  private synchronized ByteBuffer memory() {
    if (memory == null) {
      memory = ByteBuffer.allocateDirect(blocks * BLOCK_BYTES);
    }
    return memory;
  }

  private int lend(int count) {
    try {
      turn.acquire();
      try {
        return awaitRun(count);
      } finally {
        turn.release();
      }
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
      throw new CancellationException("interrupted");
    }
  }

  private synchronized int awaitRun(int count) throws InterruptedException {
    while (true) {
      for (int first = lent.nextClearBit(0); first + count <= blocks; ) {
        int next = lent.nextSetBit(first);
        if (next < 0 || next - first >= count) {
          lent.set(first, first + count);
          return first;
        }
        first = lent.nextClearBit(next);
      }
      wait();
    }
  }

  private synchronized void give(int first, int count) {
    lent.clear(first, first + count);
    notifyAll();
  }
}
