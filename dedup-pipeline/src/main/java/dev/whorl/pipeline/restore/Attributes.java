package dev.whorl.pipeline.restore;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.fs.Descriptor;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;

/** Gives a restored file its owner, mode and modification time, in the order in which they hold. */
final class Attributes {
  private static final int SETUID = 04000;
  private static final int SETGID = 02000;
  private static final int KEEP = -1;

  /** A file, whether it is reached by a descriptor or by its name. */
  private interface Owned {
    void setOwner(int userId, int groupId) throws SystemException;
  }

  private Attributes() {}

  static void apply(Descriptor file, Status wanted) throws SystemException {
    // Asking is cheaper than setting, and most files are born with the right owner and mode.
    Status found = file.status();
    boolean owned = found.userId() == wanted.userId() && found.groupId() == wanted.groupId();
    int mode = owned ? wanted.mode() : setOwner(file::setOwner, found, wanted);
    if (mode != found.mode() || !owned) {
      file.setMode(mode);
    }
    file.setModified(wanted.modified());
  }

  /** The same for a link, a pipe or a device node, which cannot be opened. */
  static void apply(Folder parent, byte[] name, Status wanted) throws SystemException {
    int mode =
        setOwner(
            (user, group) -> parent.setOwnerOf(name, user, group), parent.statusOf(name), wanted);
    if (wanted.type() != FileType.SYMLINK) {
      parent.setModeOf(name, mode);
    }
    parent.setModifiedOf(name, wanted.modified());
  }

  /**
   * Sets user and group as far as this process may, and returns the mode to go with them: a program
   * must not come to run as someone else than it did.
   */
  private static int setOwner(Owned file, Status found, Status wanted) throws SystemException {
    int mode = wanted.mode();
    if (found.groupId() != wanted.groupId() && !trySet(file, KEEP, wanted.groupId())) {
      mode &= ~SETGID;
    }
    if (found.userId() != wanted.userId() && !trySet(file, wanted.userId(), KEEP)) {
      mode &= ~SETUID;
    }
    return mode;
  }

  private static boolean trySet(Owned file, int userId, int groupId) throws SystemException {
    try {
      file.setOwner(userId, groupId);
      return userId != KEEP || groupId != KEEP;
    } catch (SystemException e) {
      if (e.is(SystemException.EPERM) || e.is(SystemException.EINVAL)) {
        return false;
      }
      throw e;
    }
  }
}
