package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.fs.Status;

/** Decides from two statuses of a file whether its content is the same. */
record ChangeCheck(boolean usesInode, boolean usesCtime) {
  /** A new inode has a new ctime, so ignoring the one is of no use without the other. */
  static ChangeCheck of(BackupOptions options) {
    return new ChangeCheck(
        !options.ignoreInode(), !options.ignoreInode() && !options.ignoreCtime());
  }

  boolean isUnchanged(Status now, Status earlier) {
    return now.type() == earlier.type()
        && now.size() == earlier.size()
        && now.modified().equals(earlier.modified())
        && (!usesInode || now.inode() == earlier.inode())
        && (!usesCtime || now.changed().equals(earlier.changed()));
  }

  /**
   * The status to store with content that was taken from the parent. It keeps the parent's values
   * of what was ignored, so that a later, stricter backup still sees the difference. Hard links
   * need their present inode number to be told apart.
   */
  static Status ofReused(Status now, Status earlier) {
    Status kept = now.withChanged(earlier.changed());
    return now.links() > 1 ? kept : kept.withInode(earlier.inode());
  }
}
