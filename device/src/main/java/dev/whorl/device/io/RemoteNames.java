package dev.whorl.device.io;

import java.util.regex.Pattern;

/** Tells the names that other backup tools read as a place on another machine. */
public final class RemoteNames {
  /** As for scp, rsync, restic and borg, a colon before any slash. Or a share of Windows. */
  private static final Pattern REMOTE = Pattern.compile("[^/]+:|\\\\\\\\");

  /** Such as {@code restored-12:30:00}. */
  private static final Pattern TIME_OF_DAY =
      Pattern.compile("([^/:@]*[-_T ])?[0-2]\\d:[0-5]\\d(?!\\d)");

  private RemoteNames() {}

  /** Whether a path is such as {@code sftp:host:/srv}, {@code user@host:dir} or {@code nas:dir}. */
  public static boolean looksRemote(String path) {
    return REMOTE.matcher(path).lookingAt() && !TIME_OF_DAY.matcher(path).lookingAt();
  }

  /** Why such a path is refused. It quotes only the start, since a password may follow. */
  public static String refusal(String path) {
    int colon = path.indexOf(':');
    return "a name that begins with '"
        + path.substring(0, colon < 0 ? 2 : colon + 1)
        + "' means another machine, which Whorl cannot reach that way: mount it, or for a local folder put ./ before the name";
  }
}
