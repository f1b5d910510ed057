package dev.whorl.flashcache.origin;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import java.io.ByteArrayOutputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/**
 * The calls of 64-bit Linux that Java lacks. Each returns minus the error number if it fails.
 * Initialising this class is a {@link LinkageError} where native access is denied.
 */
@SuppressWarnings("restricted") // The signatures are those of the C library.
final class Libc {
  private static final int EINTR = 4;
  private static final int KEEP_SIZE_PUNCH_HOLE = 3;
  private static final int F_OFD_GETLK = 36;
  private static final int F_OFD_SETLK = 37;
  private static final short F_RDLCK = 0;
  private static final short F_WRLCK = 1;
  private static final short F_UNLCK = 2;

  private static final Linker LINKER = Linker.nativeLinker();
  private static final Linker.Option ERRNO = Linker.Option.captureCallState("errno");
  private static final long ERRNO_OFFSET =
      Linker.Option.captureStateLayout().byteOffset(MemoryLayout.PathElement.groupElement("errno"));

  private static final MethodHandle OPEN = link("open", ints(ADDRESS, JAVA_INT), ERRNO);
  private static final MethodHandle CLOSE = link("close", ints(JAVA_INT), ERRNO);
  private static final MethodHandle FALLOCATE =
      link("fallocate", ints(JAVA_INT, JAVA_INT, JAVA_LONG, JAVA_LONG), ERRNO);
  private static final MethodHandle FCNTL =
      link("fcntl", ints(JAVA_INT, JAVA_INT, ADDRESS), ERRNO, Linker.Option.firstVariadicArg(2));

  private Libc() {}

  private static FunctionDescriptor ints(MemoryLayout... arguments) {
    return FunctionDescriptor.of(JAVA_INT, arguments);
  }

  private static MethodHandle link(String name, FunctionDescriptor type, Linker.Option... options) {
    return LINKER.downcallHandle(LINKER.defaultLookup().findOrThrow(name), type, options);
  }

  static int open(Path path, int flags) {
    try (Arena arena = Arena.ofConfined()) {
      return restarting(OPEN, arena.allocateFrom(JAVA_BYTE, nameOf(path)), flags);
    }
  }

  /** A path's URI is the one public form that keeps bytes that are not valid text. */
  private static byte[] nameOf(Path path) {
    String escaped = path.toUri().getRawPath();
    ByteArrayOutputStream name = new ByteArrayOutputStream();
    for (int at = 0; at < escaped.length(); ) {
      boolean isEscape = escaped.charAt(at) == '%';
      name.write(isEscape ? HexFormat.fromHexDigits(escaped, at + 1, at + 3) : escaped.charAt(at));
      at += isEscape ? 3 : 1;
    }
    name.write(0);
    return name.toByteArray();
  }

  static void close(int descriptor) {
    var _ = call(CLOSE, descriptor);
  }

  static int punchHole(int descriptor, long position, long length) {
    return restarting(FALLOCATE, descriptor, KEEP_SIZE_PUNCH_HOLE, position, length);
  }

  /** Takes a shared lock that belongs to this open file, and not to the process. */
  static int lockByte(int descriptor, long position) {
    try (Arena arena = Arena.ofConfined()) {
      return restarting(FCNTL, descriptor, F_OFD_SETLK, flock(arena, F_RDLCK, position));
    }
  }

  /** Returns 1 if anything but this open file has a lock on the byte, and 0 if not. */
  static int testByte(int descriptor, long position) {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment lock = flock(arena, F_WRLCK, position);
      int result = restarting(FCNTL, descriptor, F_OFD_GETLK, lock);
      return result < 0 ? result : lock.get(JAVA_SHORT, 0) == F_UNLCK ? 0 : 1;
    }
  }

  /** {@code | type: 2 | whence: 2 | padding: 4 | start: 8 | length: 8 | pid: 4 | padding: 4 |} */
  private static MemorySegment flock(Arena arena, short type, long position) {
    MemorySegment lock = arena.allocate(32, 8);
    lock.set(JAVA_SHORT, 0, type);
    lock.set(JAVA_LONG, 8, position);
    lock.set(JAVA_LONG, 16, 1);
    return lock;
  }

  static String describe(int errno) {
    MethodHandle strerror = link("strerror", FunctionDescriptor.of(ADDRESS, JAVA_INT));
    return ((MemorySegment) invoke(strerror, List.of(errno))).reinterpret(1024).getString(0);
  }

  private static int restarting(MethodHandle function, Object... arguments) {
    int result;
    do {
      result = call(function, arguments);
    } while (result == -EINTR);
    return result;
  }

  private static int call(MethodHandle function, Object... arguments) {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment state = arena.allocate(Linker.Option.captureStateLayout());
      List<Object> all = new ArrayList<>(List.of(arguments));
      all.addFirst(state);
      int result = (Integer) invoke(function, all);
      return result < 0 ? -state.get(JAVA_INT, ERRNO_OFFSET) : result;
    }
  }

  private static Object invoke(MethodHandle function, List<Object> arguments) {
    try {
      return function.invokeWithArguments(arguments);
    } catch (Throwable e) {
      throw new LinkageError("cannot call the C library", e);
    }
  }
}
