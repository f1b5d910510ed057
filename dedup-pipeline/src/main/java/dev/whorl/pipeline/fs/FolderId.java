package dev.whorl.pipeline.fs;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether two paths lead to one folder. Where a file system may give two folders one inode
 * number, their paths in that file system must be equal too: a folder has only one.
 */
public final class FolderId {
  private final Status status;
  private final boolean hasUniqueInode;
  private final byte @Nullable [] realPath;

  private FolderId(Status status, boolean hasUniqueInode, byte @Nullable [] realPath) {
    this.status = status;
    this.hasUniqueInode = hasUniqueInode;
    this.realPath = realPath;
  }

  public static FolderId of(Folder folder) throws SystemException {
    boolean isUnique = FileSystems.hasUniqueInodes(folder);
    return new FolderId(folder.status(), isUnique, isUnique ? null : Linux.realPath(folder));
  }

  /** False if the folder with this status is certainly another. */
  public boolean mayBe(Status other) {
    return status.isSameFile(other);
  }

  public boolean isSame(FolderId other, Mounts mounts) {
    if (!mayBe(other.status)) {
      return false;
    }
    return hasUniqueInode
        || other.hasUniqueInode
        || Arrays.equals(realPath, other.realPath)
        || (realPath != null
            && other.realPath != null
            && mounts.areAliases(realPath, other.realPath));
  }
}
