package dev.whorl.flashcache.origin;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.nio.charset.Charset;
import java.nio.file.Path;

/**
 * Punches holes with Linux's {@code fallocate}, which Java lacks. It links that at the first call.
 */
final class Holes implements AutoCloseable {
  private static final int O_WRONLY_CLOEXEC = 0x80001;
  private static final int KEEP_SIZE_PUNCH_HOLE = 3;
  private static final int UNOPENED = -2;

  @SuppressWarnings("restricted") // The signatures are those of the C library.
  private static final class Library {
    static final MethodHandle OPEN = link("open", ValueLayout.ADDRESS, ValueLayout.JAVA_INT);
    static final MethodHandle CLOSE = link("close", ValueLayout.JAVA_INT);
    static final MethodHandle FALLOCATE =
        link(
            "fallocate",
            ValueLayout.JAVA_INT,
            ValueLayout.JAVA_INT,
            ValueLayout.JAVA_LONG,
            ValueLayout.JAVA_LONG);

    private static MethodHandle link(String name, MemoryLayout... arguments) {
      Linker linker = Linker.nativeLinker();
      return linker.downcallHandle(
          linker.defaultLookup().findOrThrow(name),
          FunctionDescriptor.of(ValueLayout.JAVA_INT, arguments));
    }
  }

  private final Path path;
  private int descriptor = UNOPENED;

  Holes(Path path) {
    this.path = path;
  }

  /** Returns whether the range now reads as zeros. */
  boolean punch(long position, long length) {
    int open = descriptor();
    return open >= 0 && call(Library.FALLOCATE, open, KEEP_SIZE_PUNCH_HOLE, position, length) == 0;
  }

  private synchronized int descriptor() {
    if (descriptor == UNOPENED) {
      descriptor = -1;
      // Another name might not come out of Java as the same bytes.
      boolean portable = path.toString().indexOf('\uFFFD') < 0;
      if (portable && System.getProperty("os.name", "").equals("Linux")) {
        Charset names = Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8"));
        byte[] name = (path + "\0").getBytes(names);
        try (Arena arena = Arena.ofConfined()) {
          descriptor =
              call(Library.OPEN, arena.allocateFrom(ValueLayout.JAVA_BYTE, name), O_WRONLY_CLOEXEC);
        } catch (LinkageError _) {
          // Native access is denied, so zeros will be written.
        }
      }
    }
    return descriptor;
  }

  private static int call(MethodHandle function, Object... arguments) {
    try {
      return (Integer) function.invokeWithArguments(arguments);
    } catch (Throwable e) {
      throw new LinkageError("cannot call the C library", e);
    }
  }

  @Override
  public synchronized void close() {
    if (descriptor >= 0) {
      var _ = call(Library.CLOSE, descriptor);
    }
    descriptor = -1;
  }
}
