package dev.whorl.pipeline.fs;

import java.nio.charset.StandardCharsets;

/**
 * A file of any type that is held but not open, such as a link or a device node. What is done to it
 * cannot reach a file that takes its name meanwhile.
 */
public final class Pinned extends Descriptor {
  Pinned(int number) {
    super(number);
  }

  /**
   * Most calls refuse such a descriptor, but take this path, which leads to the very inode even if
   * that is a link.
   */
  static byte[] pathOf(int number) {
    return "/proc/self/fd/".concat(Integer.toString(number)).getBytes(StandardCharsets.US_ASCII);
  }

  @Override
  public void setMode(int mode) throws SystemException {
    Caller caller = Caller.current();
    caller.checked(Call.FCHMODAT, Linux.AT_FDCWD, caller.name(pathOf(number)), mode, 0, 0);
  }

  @Override
  public void setModified(Timestamp time) throws SystemException {
    Caller caller = Caller.current();
    caller.checked(
        Call.UTIMENSAT, Linux.AT_FDCWD, caller.name(pathOf(number)), times(caller, time), 0, 0);
  }

  @Override
  long callOnSelf(Caller caller, Call byDescriptor, Call byPath, long b, long c, long d)
      throws SystemException {
    return caller.call(byPath, caller.name(pathOf(number)), b, c, d, 0);
  }
}
