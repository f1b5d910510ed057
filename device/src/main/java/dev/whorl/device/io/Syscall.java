package dev.whorl.device.io;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;

/**
 * Linux system calls on x86-64 and AArch64, through libc's {@code syscall}. Initialising this class
 * draws a warning unless native access is enabled.
 */
final class Syscall {
  private static final boolean ARM = "aarch64".equals(System.getProperty("os.arch"));

  static final int CLOSE = ARM ? 57 : 3;
  static final int MMAP = ARM ? 222 : 9;
  static final int MUNMAP = ARM ? 215 : 11;
  static final int IO_URING_SETUP = 425;
  static final int IO_URING_ENTER = 426;

  private static final MethodHandle HANDLE = link();

  private Syscall() {}

  @SuppressWarnings("restricted")
  private static MethodHandle link() {
    Linker linker = Linker.nativeLinker();
    ValueLayout word = ValueLayout.JAVA_LONG;
    return linker.downcallHandle(
        linker.defaultLookup().findOrThrow("syscall"),
        FunctionDescriptor.of(word, word, word, word, word, word, word, word),
        Linker.Option.firstVariadicArg(1));
  }

  /** Returns -1 on failure. Capturing the error number would allocate until the JIT is done. */
  static long call(long number, long a, long b, long c, long d, long e, long f) {
    try {
      return (long) HANDLE.invokeExact(number, a, b, c, d, e, f);
    } catch (RuntimeException | Error unchecked) {
      throw unchecked;
    } catch (Throwable checked) {
      throw new AssertionError("a downcall throws nothing checked", checked);
    }
  }
}
