package dev.whorl.pipeline.fs;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * One thread's way into the kernel, with native memory for the arguments.
 *
 * <p>Every call goes through one handle, to the C library's {@code syscall}: each further shape of
 * handle would cost tens of milliseconds at start-up, and older libraries lack some wrappers. The
 * memory is reached through byte buffers, which are quick even before they are compiled.
 */
final class Caller {
  /** The kernel's limit on a path or a link's target, with the final zero. */
  static final int PATH_BYTES = 4096;

  /** Small enough for bytes to stay in the processor's cache on their way through. */
  static final int TRANSFER_BYTES = 256 << 10;

  private static final MethodHandle SYSCALL = link();
  private static final ThreadLocal<Caller> CURRENT = new ThreadLocal<>();

  private final ByteBuffer errno = allocate(64);
  private final MemorySegment errnoSegment = MemorySegment.ofBuffer(errno);
  private final ByteBuffer names = allocate(2 * PATH_BYTES);
  private final long namesAddress = address(names);
  private final ByteBuffer struct = allocate(PATH_BYTES);
  private final long structAddress = address(struct);
  private final ByteBuffer transfer = allocate(TRANSFER_BYTES);
  private final long transferAddress = address(transfer);

  private Caller() {}

  static Caller current() {
    Caller caller = CURRENT.get();
    if (caller == null) {
      caller = new Caller();
      CURRENT.set(caller);
    }
    return caller;
  }

  /** Makes a call, again if a signal interrupts it. Returns its result, or minus the error. */
  long call(Call call, long a, long b, long c, long d, long e) {
    while (true) {
      long result;
      try {
        result = (long) SYSCALL.invokeExact(errnoSegment, call.number, a, b, c, d, e);
      } catch (RuntimeException | Error unchecked) {
        throw unchecked;
      } catch (Throwable impossible) {
        throw new LinkageError("a downcall threw a checked exception", impossible);
      }
      if (result != -1) {
        return result;
      }
      int error = errno.getInt(0);
      // The descriptor is gone even if close is interrupted, and its number may be in use again.
      if (error != SystemException.EINTR || call == Call.CLOSE) {
        return -error;
      }
    }
  }

  /** As {@link #call}, but a failure is thrown. */
  long checked(Call call, long a, long b, long c, long d, long e) throws SystemException {
    return check(call(call, a, b, c, d, e));
  }

  static long check(long result) throws SystemException {
    if (result < 0) {
      throw new SystemException((int) -result);
    }
    return result;
  }

  /** The address of {@code name} as a C string, good until the next use of this method. */
  long name(byte[] name) throws SystemException {
    return put(0, name);
  }

  /** As {@link #name}, for a call that takes two. */
  long secondName(byte[] name) throws SystemException {
    return put(PATH_BYTES, name);
  }

  /** Room for a structure that a call reads or fills. */
  ByteBuffer struct() {
    return struct;
  }

  long structAddress() {
    return structAddress;
  }

  /** Room for a file's or a folder's bytes. */
  ByteBuffer transfer() {
    return transfer;
  }

  long transferAddress() {
    return transferAddress;
  }

  /** The C string that starts at {@code offset}. */
  static byte[] terminated(ByteBuffer buffer, int offset) {
    int end = offset;
    while (buffer.get(end) != 0) {
      end++;
    }
    byte[] bytes = new byte[end - offset];
    buffer.get(offset, bytes);
    return bytes;
  }

  private long put(int offset, byte[] name) throws SystemException {
    if (name.length >= PATH_BYTES) {
      throw new SystemException(SystemException.ENAMETOOLONG);
    }
    names.put(offset, name).put(offset + name.length, (byte) 0);
    return namesAddress + offset;
  }

  private static ByteBuffer allocate(int bytes) {
    return ByteBuffer.allocateDirect(bytes).order(ByteOrder.nativeOrder());
  }

  private static long address(ByteBuffer buffer) {
    return MemorySegment.ofBuffer(buffer).address();
  }

  @SuppressWarnings("restricted")
  private static MethodHandle link() {
    Linker linker = Linker.nativeLinker();
    ValueLayout word = ValueLayout.JAVA_LONG;
    return linker.downcallHandle(
        linker.defaultLookup().findOrThrow("syscall"),
        FunctionDescriptor.of(word, word, word, word, word, word, word),
        Linker.Option.firstVariadicArg(1),
        Linker.Option.captureCallState("errno"));
  }
}
