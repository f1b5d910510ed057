package dev.whorl.pipeline.fs;

import dev.whorl.device.StorageException;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/** The kernel's constants, and what it knows of this process. */
public final class Linux {
  private static final String ARCHITECTURE = System.getProperty("os.arch", "");
  static final boolean ARM = ARCHITECTURE.equals("aarch64");

  static final int AT_FDCWD = -100;
  static final int AT_SYMLINK_NOFOLLOW = 0x100;
  static final int AT_NO_AUTOMOUNT = 0x800;
  static final int AT_EMPTY_PATH = 0x1000;

  static final int O_WRONLY = 0x1;
  static final int O_CREAT = 0x40;
  static final int O_EXCL = 0x80;
  static final int O_NOCTTY = 0x100;
  static final int O_NONBLOCK = 0x800;
  static final int O_DIRECTORY = ARM ? 0x4000 : 0x10000;
  static final int O_NOFOLLOW = ARM ? 0x8000 : 0x20000;
  static final int O_NOATIME = 0x40000;
  static final int O_CLOEXEC = 0x80000;
  static final int O_PATH = 0x200000;

  /** Tells {@code utimensat} to use the present time. */
  static final long UTIME_NOW = (1L << 30) - 1;

  private static final int RLIMIT_NOFILE = 7;
  private static final int UTSNAME_FIELD_BYTES = 65;

  private Linux() {}

  /** Throws unless this is a system whose calls are known here. */
  public static void requireSupported() {
    String system = System.getProperty("os.name", "");
    if (!system.equals("Linux") || !(ARM || ARCHITECTURE.equals("amd64"))) {
      throw new StorageException(
          "backup and restore need Linux on x86-64 or AArch64, not "
              + system
              + " on "
              + ARCHITECTURE);
    }
  }

  /** The effective user. */
  public static int userId() {
    return (int) Caller.current().call(Call.GETEUID, 0, 0, 0, 0, 0);
  }

  /** The effective group. */
  public static int groupId() {
    return (int) Caller.current().call(Call.GETEGID, 0, 0, 0, 0, 0);
  }

  /** How many descriptors the process may have open, or 0 if the kernel does not tell. */
  public static long descriptorLimit() {
    Caller caller = Caller.current();
    return caller.call(Call.PRLIMIT, 0, RLIMIT_NOFILE, 0, caller.structAddress(), 0) == 0
        ? caller.struct().getLong(0)
        : 0;
  }

  /** The working directory without links, or null if it was deleted or is out of reach. */
  public static byte @Nullable [] workingDirectory() {
    Caller caller = Caller.current();
    long length = caller.call(Call.GETCWD, caller.structAddress(), Caller.PATH_BYTES, 0, 0, 0);
    return length > 0 && caller.struct().get(0) == '/'
        ? Caller.terminated(caller.struct(), 0)
        : null;
  }

  /** The path of a folder without links, or null if the kernel does not tell it. */
  public static byte @Nullable [] realPath(Folder folder) {
    try {
      byte[] path = folder.readLink(throughProc(folder).getBytes(StandardCharsets.US_ASCII));
      return Names.isAbsolute(path) ? path : null;
    } catch (SystemException _) {
      return null;
    }
  }

  /** A short path to a folder however deep it lies, for calls that take no descriptor. */
  static String throughProc(Folder folder) {
    return "/proc/self/fd/" + folder.number;
  }

  /** The machine's name, found without asking the network. */
  public static byte[] hostName() {
    Caller caller = Caller.current();
    caller.call(Call.UNAME, caller.structAddress(), 0, 0, 0, 0);
    return Caller.terminated(caller.struct(), UTSNAME_FIELD_BYTES);
  }
}
