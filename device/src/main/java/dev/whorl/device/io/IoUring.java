package dev.whorl.device.io;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One io_uring, for reads. One thread uses it at a time, and has at most {@link #ENTRIES} reads
 * pending, so neither queue overflows. The kernel takes submissions only during {@link
 * #submitAndWait}.
 */
final class IoUring {
  static final int ENTRIES = 256;

  private static final int SETUP_COOP_TASKRUN = 1 << 8;
  private static final int FEAT_SINGLE_MMAP = 1;

  /** Came with Linux 5.6, as {@link #OP_READ} did. */
  private static final int FEAT_RW_CUR_POS = 1 << 3;

  private static final long OFF_SQ_RING = 0;
  private static final long OFF_SQES = 0x10000000;
  private static final int ENTER_GETEVENTS = 1;
  private static final byte OP_READ = 22;
  private static final int PROT_READ_WRITE = 3;
  private static final int MAP_SHARED = 1;

  private static final long POLL_NANOS = 100_000;
  private static final VarHandle COUNTER = JAVA_INT.varHandle();

  private final long descriptor;
  private final RingLayout layout;
  private final MemorySegment queues;
  private final MemorySegment sqes;

  // Running counts, which wrap around.
  private int queued;
  private int reaped;

  private IoUring(long descriptor, RingLayout layout) {
    this.descriptor = descriptor;
    this.layout = layout;
    queues = map(OFF_SQ_RING, layout.queuesBytes());
    sqes = map(OFF_SQES, layout.sqesBytes());
  }

  /** Returns null if the kernel is too old, refuses, or lacks the resources. */
  static @Nullable IoUring tryOpen() {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment params = arena.allocate(RingLayout.PARAMS_BYTES, Long.BYTES);
      // Since Linux 5.19, a completion need not interrupt a thread that will ask for it anyway.
      params.set(JAVA_INT, RingLayout.PARAMS_FLAGS, SETUP_COOP_TASKRUN);
      long descriptor = Syscall.call(Syscall.IO_URING_SETUP, ENTRIES, params.address(), 0, 0, 0, 0);
      if (descriptor < 0) {
        params.fill((byte) 0);
        descriptor = Syscall.call(Syscall.IO_URING_SETUP, ENTRIES, params.address(), 0, 0, 0, 0);
      }
      if (descriptor < 0) {
        return null;
      }
      IoUring ring = new IoUring(descriptor, RingLayout.of(params));
      if (ring.prepare(params.get(JAVA_INT, RingLayout.PARAMS_FEATURES))) {
        return ring;
      }
      ring.close();
      return null;
    }
  }

  /** Empty if the mapping fails. */
  @SuppressWarnings("restricted")
  private MemorySegment map(long offset, long bytes) {
    long address =
        Syscall.call(Syscall.MMAP, 0, bytes, PROT_READ_WRITE, MAP_SHARED, descriptor, offset);
    return address < 0 ? MemorySegment.NULL : MemorySegment.ofAddress(address).reinterpret(bytes);
  }

  private boolean prepare(int features) {
    int needed = FEAT_SINGLE_MMAP | FEAT_RW_CUR_POS;
    if ((features & needed) != needed || queues.byteSize() == 0 || sqes.byteSize() == 0) {
      return false;
    }
    for (int slot = 0; slot < layout.sqEntries(); slot++) {
      queues.set(JAVA_INT, layout.sqArray() + (long) slot * Integer.BYTES, slot);
    }
    // A seccomp filter may allow the one call and refuse the other.
    return enter(0, 0) == 0;
  }

  /** The reads that have been queued and not yet reaped. */
  int pending() {
    return queued - reaped;
  }

  /** Queues a read, which its completion will name by {@code tag}. */
  void queueRead(int file, long position, long address, int length, int tag) {
    long sqe = layout.sqe(queued);
    sqes.set(JAVA_BYTE, sqe + RingLayout.SQE_OPCODE, OP_READ);
    sqes.set(JAVA_INT, sqe + RingLayout.SQE_FD, file);
    sqes.set(JAVA_LONG, sqe + RingLayout.SQE_OFF, position);
    sqes.set(JAVA_LONG, sqe + RingLayout.SQE_ADDR, address);
    sqes.set(JAVA_INT, sqe + RingLayout.SQE_LEN, length);
    sqes.set(JAVA_LONG, sqe + RingLayout.SQE_USER_DATA, tag);
    queued++;
  }

  /**
   * Submits what is queued, and waits until so many completions are ready. It may do less of both,
   * as after a signal.
   *
   * @return false if the kernel refused the submissions
   */
  boolean submitAndWait(int completions) {
    COUNTER.setRelease(queues, (long) layout.sqTail(), queued);
    int submissions = queued - counter(layout.sqHead());
    if (enter(submissions, completions) >= 0) {
      return true;
    }
    // A signal fails only a call that submits nothing. Should the kernel refuse even to wait, it
    // still posts completions on the way back from any system call, so polling finds them.
    if (submissions == 0) {
      LockSupport.parkNanos(POLL_NANOS);
    }
    return submissions == 0;
  }

  private long enter(int submissions, int completions) {
    return Syscall.call(
        Syscall.IO_URING_ENTER, descriptor, submissions, completions, ENTER_GETEVENTS, 0, 0);
  }

  /** Takes back the reads that the kernel has not taken. */
  void withdrawQueued() {
    queued = counter(layout.sqHead());
    COUNTER.setRelease(queues, (long) layout.sqTail(), queued);
  }

  boolean hasCompletion() {
    return counter(layout.cqTail()) != reaped;
  }

  /** The tag of the oldest completion. */
  int completedTag() {
    return (int) queues.get(JAVA_LONG, layout.cqe(reaped) + RingLayout.CQE_USER_DATA);
  }

  /** The bytes that the oldest completion has read, or its negated error number. */
  int completedBytes() {
    return queues.get(JAVA_INT, layout.cqe(reaped) + RingLayout.CQE_RES);
  }

  /** Drops the oldest completion. */
  void reap() {
    COUNTER.setRelease(queues, (long) layout.cqHead(), ++reaped);
  }

  private int counter(long offset) {
    return (int) COUNTER.getAcquire(queues, offset);
  }

  /** No read may be pending, and the ring must not be used again. */
  void close() {
    unmap(queues);
    unmap(sqes);
    var _ = Syscall.call(Syscall.CLOSE, descriptor, 0, 0, 0, 0, 0);
  }

  private void unmap(MemorySegment mapping) {
    if (mapping.byteSize() > 0) {
      var _ = Syscall.call(Syscall.MUNMAP, mapping.address(), mapping.byteSize(), 0, 0, 0, 0);
    }
  }
}
