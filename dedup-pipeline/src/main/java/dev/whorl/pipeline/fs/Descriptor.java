package dev.whorl.pipeline.fs;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An open file or folder. Threads may share it, but none may be using it when it is closed. Closing
 * it twice is harmless, and after that every call fails.
 */
public abstract sealed class Descriptor implements AutoCloseable permits Folder, OpenFile, Pinned {
  static final byte[] NO_NAME = {};

  private static final int CLOSED = -1;

  /** The kernel's limit on a value, and on a list of names. */
  private static final int MAX_ATTRIBUTE_BYTES = 64 << 10;

  private static final int USUAL_ATTRIBUTE_BYTES = 1 << 10;

  int number;

  Descriptor(int number) {
    this.number = number;
  }

  public final Status status() throws SystemException {
    return Status.read(number, NO_NAME, Linux.AT_EMPTY_PATH);
  }

  public void setMode(int mode) throws SystemException {
    Caller.current().checked(Call.FCHMOD, number, mode, 0, 0, 0);
  }

  public final void setOwner(int userId, int groupId) throws SystemException {
    Caller caller = Caller.current();
    caller.checked(
        Call.FCHOWNAT, number, caller.name(NO_NAME), userId, groupId, Linux.AT_EMPTY_PATH);
  }

  public void setModified(Timestamp time) throws SystemException {
    Caller caller = Caller.current();
    caller.checked(Call.UTIMENSAT, number, 0, times(caller, time), 0, 0);
  }

  /** Cuts a file, or makes it longer by a hole. */
  public final void resize(long bytes) throws SystemException {
    Caller.current().checked(Call.FTRUNCATE, number, bytes, 0, 0, 0);
  }

  /** The names of the extended attributes that this process may see. */
  public final List<byte[]> attributeNames() throws SystemException {
    Caller caller = Caller.current();
    long end =
        callOnSelf(
            caller,
            Call.FLISTXATTR,
            Call.LISTXATTR,
            caller.transferAddress(),
            MAX_ATTRIBUTE_BYTES,
            0);
    List<byte[]> names = new ArrayList<>();
    if (end != -SystemException.EOPNOTSUPP) {
      for (int at = 0; at < Caller.check(end); at += names.getLast().length + 1) {
        names.add(Caller.terminated(caller.transfer(), at));
      }
    }
    return names;
  }

  /** Whether it has this extended attribute with this value. */
  public final boolean hasAttribute(byte[] name, byte[] value) throws SystemException {
    Caller caller = Caller.current();
    long length = getAttribute(caller, name, MAX_ATTRIBUTE_BYTES);
    return length == value.length
        && caller.transfer().slice(0, value.length).equals(ByteBuffer.wrap(value));
  }

  /** The value of an extended attribute, or null if it has none of this name. */
  public final byte @Nullable [] attribute(byte[] name) throws SystemException {
    Caller caller = Caller.current();
    // The kernel allocates as much as it is offered, so the first try is small.
    long length = getAttribute(caller, name, USUAL_ATTRIBUTE_BYTES);
    if (length == -SystemException.ERANGE) {
      length = getAttribute(caller, name, MAX_ATTRIBUTE_BYTES);
    }
    if (length == -SystemException.ENODATA || length == -SystemException.EOPNOTSUPP) {
      return null;
    }
    byte[] value = new byte[(int) Caller.check(length)];
    caller.transfer().get(0, value);
    return value;
  }

  private long getAttribute(Caller caller, byte[] name, int room) throws SystemException {
    return callOnSelf(
        caller,
        Call.FGETXATTR,
        Call.GETXATTR,
        caller.secondName(name),
        caller.transferAddress(),
        room);
  }

  public final void setAttribute(byte[] name, byte[] value) throws SystemException {
    Caller caller = Caller.current();
    caller.transfer().put(0, value);
    Caller.check(
        callOnSelf(
            caller,
            Call.FSETXATTR,
            Call.SETXATTR,
            caller.secondName(name),
            caller.transferAddress(),
            value.length));
  }

  /** Removes an extended attribute, if it is there. */
  public final void removeAttribute(byte[] name) throws SystemException {
    Caller caller = Caller.current();
    long result =
        callOnSelf(caller, Call.FREMOVEXATTR, Call.REMOVEXATTR, caller.secondName(name), 0, 0);
    if (result != -SystemException.ENODATA && result != -SystemException.EOPNOTSUPP) {
      Caller.check(result);
    }
  }

  /**
   * Makes a call that has one form for a descriptor and one for a path. It may use the first name.
   */
  long callOnSelf(Caller caller, Call byDescriptor, Call byPath, long b, long c, long d)
      throws SystemException {
    return caller.call(byDescriptor, number, b, c, d, 0);
  }

  /** Closes it, and reports a write that the file system had put off and now cannot do. */
  public final void closeWritten() throws SystemException {
    Caller.check(release());
  }

  @Override
  public final void close() {
    release();
  }

  /**
   * The address of the two times that set the modification time. The access time becomes the
   * present, because libfuse 2 drops a call that omits it, and reports success.
   */
  static long times(Caller caller, Timestamp modified) {
    ByteBuffer times = caller.struct();
    times.putLong(0, 0).putLong(8, Linux.UTIME_NOW);
    times.putLong(16, modified.seconds()).putLong(24, modified.nanos());
    return caller.structAddress();
  }

  /** Makes this, which is closed, stand for what the other has open, and the other for nothing. */
  final void takeOver(Descriptor other) {
    number = other.number;
    other.number = CLOSED;
  }

  private long release() {
    int open = number;
    if (open < 0) {
      return 0;
    }
    number = CLOSED;
    return Caller.current().call(Call.CLOSE, open, 0, 0, 0, 0);
  }
}
