package dev.whorl.pipeline.fs;

import java.nio.ByteBuffer;

/**
 * An open file or folder. Threads may share it, but none may be using it when it is closed. Closing
 * it twice is harmless, and after that every call fails.
 */
public abstract sealed class Descriptor implements AutoCloseable permits Folder, OpenFile {
  static final byte[] NO_NAME = {};

  private static final int CLOSED = -1;

  int number;

  Descriptor(int number) {
    this.number = number;
  }

  public final Status status() throws SystemException {
    return Status.read(number, NO_NAME, Linux.AT_EMPTY_PATH);
  }

  public final void setMode(int mode) throws SystemException {
    Caller.current().checked(Call.FCHMOD, number, mode, 0, 0, 0);
  }

  public final void setOwner(int userId, int groupId) throws SystemException {
    Caller caller = Caller.current();
    caller.checked(
        Call.FCHOWNAT, number, caller.name(NO_NAME), userId, groupId, Linux.AT_EMPTY_PATH);
  }

  public final void setModified(Timestamp time) throws SystemException {
    Caller caller = Caller.current();
    caller.checked(Call.UTIMENSAT, number, 0, times(caller, time), 0, 0);
  }

  /** Closes it, and reports a write that the file system had put off and now cannot do. */
  public final void closeWritten() throws SystemException {
    Caller.check(release());
  }

  @Override
  public final void close() {
    release();
  }

  /** The address of the two times that set the modification time and keep the access time. */
  static long times(Caller caller, Timestamp modified) {
    ByteBuffer times = caller.struct();
    times.putLong(0, 0).putLong(8, Linux.UTIME_OMIT);
    times.putLong(16, modified.seconds()).putLong(24, modified.nanos());
    return caller.structAddress();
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
