package dev.whorl.device.io;

import java.lang.ref.Reference;
import java.nio.channels.FileChannel;
import java.util.concurrent.locks.StampedLock;

/**
 * Reads the batches of one direct file through io_uring, as far as that goes smoothly. A read that
 * fails or comes up short, and all reads when no ring is free or the kernel refuses, are left
 * unfinished. The caller repeats those with ordinary calls, which retry and name errors.
 */
final class RingReads {
  private static final int NOT_SOUGHT = -2;

  private final FileChannel channel;

  /** Batches share it, so that the descriptor is not closed, and its number reused, under them. */
  private final StampedLock use = new StampedLock();

  private volatile int descriptor = NOT_SOUGHT;
  private volatile boolean closed;

  RingReads(FileChannel channel) {
    this.channel = channel;
  }

  /** Returns how many reads are left unfinished. By then the kernel is done with the buffer. */
  int run(ReadBatch batch, int inFlight) {
    long stamp = use.tryReadLock();
    if (stamp == 0) {
      return batch.size();
    }
    try {
      int file = closed ? DescriptorNumbers.UNKNOWN : descriptor();
      IoUring ring = file == DescriptorNumbers.UNKNOWN ? null : RingPool.take();
      if (ring == null) {
        return batch.size();
      }
      try {
        return batch.size() - read(ring, file, batch, Math.min(inFlight, IoUring.ENTRIES));
      } finally {
        drain(ring);
        RingPool.giveBack(ring);
        Reference.reachabilityFence(batch);
      }
    } finally {
      use.unlockRead(stamp);
    }
  }

  private int descriptor() {
    if (descriptor == NOT_SOUGHT) {
      synchronized (this) {
        if (descriptor == NOT_SOUGHT) {
          descriptor = DescriptorNumbers.of(channel);
          RingPool.addFile();
        }
      }
    }
    return descriptor;
  }

  /** Returns how many reads it has finished. */
  private static int read(IoUring ring, int file, ReadBatch batch, int depth) {
    long buffer = batch.bufferAddress();
    int finished = 0;
    for (int next = 0; next < batch.size() || ring.pending() > 0; ) {
      for (; next < batch.size() && ring.pending() < depth; next++) {
        ring.queueRead(
            file,
            batch.firstPage(next) * Pages.BYTES,
            buffer + batch.bufferOffset(next),
            batch.pages(next) * Pages.BYTES,
            next);
      }
      // Refilling a quarter of the queue at a time keeps the device busy with few system calls.
      if (!ring.submitAndWait(next < batch.size() ? Math.ceilDiv(depth, 4) : ring.pending())) {
        break;
      }
      for (; ring.hasCompletion(); ring.reap()) {
        int read = ring.completedTag();
        if (ring.completedBytes() == batch.pages(read) * Pages.BYTES) {
          batch.finish(read);
          finished++;
        }
      }
    }
    return finished;
  }

  /** Waits for the reads that the kernel has taken, even if it refuses every further call. */
  private static void drain(IoUring ring) {
    ring.withdrawQueued();
    while (ring.pending() > 0) {
      if (ring.hasCompletion()) {
        ring.reap();
      } else {
        var _ = ring.submitAndWait(ring.pending());
      }
    }
  }

  /** Waits for running batches, and refuses later ones. After that the channel may be closed. */
  void close() {
    // Set first, or overlapping batches could keep the lock shared for ever.
    closed = true;
    long stamp = use.writeLock();
    try {
      if (descriptor != NOT_SOUGHT) {
        descriptor = NOT_SOUGHT;
        RingPool.removeFile();
      }
    } finally {
      use.unlockWrite(stamp);
    }
  }
}
