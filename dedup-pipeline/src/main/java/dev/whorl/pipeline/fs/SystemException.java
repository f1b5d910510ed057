package dev.whorl.pipeline.fs;

import java.io.IOException;

/** A system call failed. The message is the cause alone: the caller knows the path. */
public final class SystemException extends IOException {
  public static final int EPERM = 1;
  static final int ENOENT = 2;
  static final int EINTR = 4;
  static final int ENXIO = 6;
  static final int EAGAIN = 11;
  public static final int EACCES = 13;
  static final int EEXIST = 17;
  static final int ENOTDIR = 20;
  static final int EINVAL = 22;
  static final int ENOSPC = 28;
  public static final int EMLINK = 31;
  static final int ERANGE = 34;
  static final int ENAMETOOLONG = 36;
  static final int ELOOP = 40;
  static final int ENODATA = 61;
  static final int EOPNOTSUPP = 95;
  static final int EDQUOT = 122;

  private static final long serialVersionUID = 1;

  private final int errno;

  public SystemException(int errno) {
    super(describe(errno));
    this.errno = errno;
  }

  /** Whether this is the error with that number. */
  public boolean is(int errno) {
    return this.errno == errno;
  }

  /** Whether the file system or the user's quota is full. */
  public boolean isDiskFull() {
    return errno == ENOSPC || errno == EDQUOT;
  }

  /** The cause in words. */
  public String reason() {
    return describe(errno);
  }

  private static String describe(int errno) {
    return switch (errno) {
      case EPERM -> "Operation not permitted";
      case ENOENT -> "No such file or directory";
      case 5 -> "Input/output error";
      case ENXIO -> "No such device or address";
      case 7 -> "Argument list too long";
      case 9 -> "Bad file descriptor";
      case EAGAIN -> "Resource temporarily unavailable";
      case 12 -> "Cannot allocate memory";
      case EACCES -> "Permission denied";
      case 16 -> "Device or resource busy";
      case EEXIST -> "File exists";
      case 18 -> "Invalid cross-device link";
      case 19 -> "No such device";
      case ENOTDIR -> "Not a directory";
      case 21 -> "Is a directory";
      case EINVAL -> "Invalid argument";
      case 23, 24 -> "Too many open files";
      case 27 -> "File too large";
      case ENOSPC -> "No space left on device";
      case 30 -> "Read-only file system";
      case EMLINK -> "Too many links";
      case ERANGE -> "Numerical result out of range";
      case ENAMETOOLONG -> "File name too long";
      case 38 -> "Function not implemented";
      case 39 -> "Directory not empty";
      case ELOOP -> "Too many levels of symbolic links";
      case ENODATA -> "No data available";
      case 84 -> "Invalid or incomplete multibyte or wide character";
      case EOPNOTSUPP -> "Operation not supported";
      case 107 -> "Transport endpoint is not connected";
      case 116 -> "Stale file handle";
      case 117 -> "Structure needs cleaning";
      case EDQUOT -> "Disk quota exceeded";
      default -> "system error " + errno;
    };
  }
}
