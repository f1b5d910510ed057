package dev.whorl.pipeline.storage;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import dev.whorl.device.io.Ownership;
import dev.whorl.pipeline.RawPath;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/**
 * Applies {@link Ownership}, and warns where the outcome keeps a user out or lets strangers in. It
 * looks at the outcome, because some file systems accept a change and ignore it. Thread-safe.
 */
final class AccessCheck {
  private static final int ROOT = 0;
  private static final int READ_WRITE = 06;
  private static final int SETGID = 02000;

  /** Who may use a file. */
  record Access(int user, int group, int mode) {
    static Access of(Path path, LinkOption... options) throws IOException {
      Map<String, Object> found = Files.readAttributes(path, "unix:uid,gid,mode", options);
      return new Access(get(found, "uid"), get(found, "gid"), get(found, "mode") & 07777);
    }

    private static int get(Map<String, Object> found, String name) {
      return (Integer) Objects.requireNonNull(found.get(name));
    }

    /** Bits that are wider than the folder's do no harm, and FAT has no others. */
    boolean keepsOutAUserOf(Access folder) {
      int ofOthers = mode & READ_WRITE;
      int ofGroup = group == folder.group ? mode >> 3 : ofOthers;
      if (user == ROOT && folder.user != ROOT && ofOthers != READ_WRITE) {
        return true;
      }
      // A folder that everybody may write to, such as /tmp, promises nobody access.
      int shared = (folder.mode & 0002) == 0 ? folder.mode : 0;
      return ((((shared >> 3) & ~ofGroup) | (shared & ~ofOthers)) & READ_WRITE) != 0;
    }

    String describe() {
      return Integer.toUnsignedString(user)
          + ":"
          + Integer.toUnsignedString(group)
          + ", mode "
          + Integer.toOctalString(mode);
    }
  }

  private final Consumer<String> warnings;
  private final AtomicBoolean hasWarned = new AtomicBoolean();

  AccessCheck(Consumer<String> warnings) {
    this.warnings = warnings;
  }

  /** As {@link Ownership#inherit}. Only the first file that keeps somebody out is named. */
  void inherit(Path path) {
    Ownership.inherit(path);
    if (hasWarned.get()) {
      return;
    }
    try {
      Access own = Access.of(path, NOFOLLOW_LINKS);
      Access folder = Access.of(Objects.requireNonNull(path.toAbsolutePath().getParent()));
      if (own.keepsOutAUserOf(folder) && !hasWarned.getAndSet(true)) {
        warnings.accept(
            "cannot give "
                + RawPath.of(path)
                + " the owner, group and mode of its folder ("
                + folder.describe()
                + "), so that folder's other users may be refused: it has "
                + own.describe());
      }
    } catch (IOException | UnsupportedOperationException _) {
      // It is gone already, or its file system has no owners.
    }
  }

  /** As {@link Ownership#makePrivateUnlessShared}. */
  void makePrivate(Path folder) {
    Ownership.makePrivateUnlessShared(folder);
    try {
      int mode = Access.of(folder).mode;
      if ((mode & SETGID) == 0 && (mode & 0077) != 0) {
        warnings.accept(
            "cannot make "
                + RawPath.of(folder)
                + " private: it keeps the mode "
                + Integer.toOctalString(mode));
      }
    } catch (IOException | UnsupportedOperationException _) {
      // Its file system has no permissions, or the next step will fail and say why.
    }
  }
}
