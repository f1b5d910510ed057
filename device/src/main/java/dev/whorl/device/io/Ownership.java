package dev.whorl.device.io;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;

/**
 * Gives a new file or folder the owner and mode of the folder that it is in, so that neither root
 * nor a umask locks that folder's users out. What the file system or the user's rights do not allow
 * is left undone. Links are never followed.
 *
 * <p>The JDK may open a file to change its mode, and closing that releases this process's POSIX
 * locks on it. So a file must not be locked yet.
 */
public final class Ownership {
  private static final int ROOT = 0;
  private static final int TYPE = 0170000;
  private static final int FOLDER = 0040000;
  private static final int FILE = 0100000;
  private static final int SETGID = 02000;

  private record Status(int user, int group, int mode, int links) {
    static Status of(Path path, LinkOption... options) throws IOException {
      Map<String, Object> found = Files.readAttributes(path, "unix:uid,gid,mode,nlink", options);
      return new Status(
          get(found, "uid"), get(found, "gid"), get(found, "mode"), get(found, "nlink"));
    }

    private static int get(Map<String, Object> found, String name) {
      return (Integer) Objects.requireNonNull(found.get(name));
    }

    boolean isFolder() {
      return (mode & TYPE) == FOLDER;
    }

    boolean isFileWithOneName() {
      return (mode & TYPE) == FILE && links == 1;
    }
  }

  private Ownership() {}

  /** Applies the folder's group and mode, and its owner to what root made. */
  public static void inherit(Path path) {
    apply(path, true);
  }

  /** The same, but only to what root made in another user's folder. */
  public static void handOver(Path path) {
    apply(path, false);
  }

  /** Closes a folder to all but its owner, unless its setgid bit says that a group shares it. */
  public static void makePrivateUnlessShared(Path folder) {
    try {
      if ((Status.of(folder).mode & SETGID) == 0) {
        Files.setAttribute(folder, "unix:mode", 0700);
      }
    } catch (IOException | UnsupportedOperationException _) {
      // The folder is another's, or its file system has no permissions.
    }
  }

  private static void apply(Path path, boolean always) {
    try {
      Status folder = Status.of(Objects.requireNonNull(path.toAbsolutePath().getParent()));
      if (!always && folder.user == ROOT) {
        return;
      }
      Status own = Status.of(path, NOFOLLOW_LINKS);
      boolean isIntruder = own.user == ROOT && folder.user != ROOT;
      if (!(always || isIntruder) || !(own.isFolder() || own.isFileWithOneName())) {
        return;
      }
      if (isIntruder) {
        set(path, "uid", folder.user);
      }
      boolean hasGroup = own.group == folder.group || set(path, "gid", folder.group);
      int mode = own.isFolder() ? (folder.mode & 02777) | 0700 : (folder.mode & 0666) | 0600;
      // Neither another group nor, in a folder such as /tmp, everybody may gain by this.
      int withheld = (hasGroup ? 0 : 0070) | ((folder.mode & 0002) == 0 || isIntruder ? 0 : 0077);
      mode &= own.mode | ~withheld;
      if (mode != (own.mode & 07777)) {
        set(path, "mode", mode);
      }
    } catch (IOException | UnsupportedOperationException _) {
      // It is gone already, or its file system has no owners.
    }
  }

  private static boolean set(Path path, String attribute, int value) {
    try {
      Files.setAttribute(path, "unix:" + attribute, value, NOFOLLOW_LINKS);
      return true;
    } catch (IOException _) {
      return false;
    }
  }
}
