package dev.whorl.device.io;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** What the kernel may do to a thread that uses io_uring. Only for a child JVM. */
final class KernelFaults {
  static final int EPERM = 1;
  static final int EAGAIN = 11;

  private static final boolean ARM = "aarch64".equals(System.getProperty("os.arch"));
  private static final int PRCTL = ARM ? 167 : 157;
  private static final int GETTID = ARM ? 178 : 186;
  private static final int TGKILL = ARM ? 131 : 234;
  private static final int PR_SET_SECCOMP = 22;
  private static final int PR_SET_NO_NEW_PRIVS = 38;
  private static final int SECCOMP_MODE_FILTER = 2;

  /** The JDK wakes blocked threads with it, and its handler does nothing. */
  private static final int WAKE_UP_SIGNAL = 62;

  private KernelFaults() {}

  /** Whether the kernel grants a ring with plain reads, found out apart from {@link IoUring}. */
  static boolean allowsIoUring() {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment params = arena.allocate(120, 8);
      long ring = Syscall.call(425, 1, params.address(), 0, 0, 0, 0);
      return ring >= 0
          && Syscall.call(Syscall.CLOSE, ring, 0, 0, 0, 0, 0) == 0
          && (params.get(JAVA_INT, 20) & 8) != 0;
    }
  }

  /** Makes a system call of the current thread fail from now on. */
  static void refuse(int call, int errno) {
    refuse(call, errno, 0, call);
  }

  /** The same only for those calls of {@code io_uring_enter} that submit so many reads. */
  static void refuseSubmitting(int reads, int errno) {
    refuse(Syscall.IO_URING_ENTER, errno, 24, reads);
  }

  /** The filter also compares a word of {@code struct seccomp_data}, at {@code offset}. */
  private static void refuse(int call, int errno, int offset, int value) {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment filter =
          arena.allocateFrom(
              JAVA_LONG,
              load(0),
              skipUnlessEqual(call, 3),
              load(offset),
              skipUnlessEqual(value, 1),
              answer(0x0005_0000 | errno),
              answer(0x7fff_0000));
      MemorySegment program = arena.allocate(16, 8);
      program.set(JAVA_SHORT, 0, (short) (filter.byteSize() / Long.BYTES));
      program.set(JAVA_LONG, 8, filter.address());
      assertThat(Syscall.call(PRCTL, PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0, 0)).isZero();
      assertThat(
              Syscall.call(PRCTL, PR_SET_SECCOMP, SECCOMP_MODE_FILTER, program.address(), 0, 0, 0))
          .isZero();
    }
  }

  private static long load(long offset) {
    return (offset << 32) | 0x20;
  }

  private static long skipUnlessEqual(long value, long instructions) {
    return (value << 32) | (instructions << 24) | 0x15;
  }

  private static long answer(long action) {
    return (action << 32) | 0x06;
  }

  /** Returns a task for one other thread, which cuts short a wait of the current thread. */
  static Runnable signaller() {
    long process = ProcessHandle.current().pid();
    long thread = Syscall.call(GETTID, 0, 0, 0, 0, 0, 0);
    return () ->
        assertThat(Syscall.call(TGKILL, process, thread, WAKE_UP_SIGNAL, 0, 0, 0)).isZero();
  }
}
