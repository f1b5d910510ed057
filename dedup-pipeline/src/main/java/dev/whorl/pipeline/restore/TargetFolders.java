package dev.whorl.pipeline.restore;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.RestoreResult.Privilege;
import dev.whorl.pipeline.fs.FileSystems;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.Linux;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.fs.Pinned;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Timestamp;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.restore.TargetFolder.State;
import dev.whorl.pipeline.tree.Entry;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Makes or opens the folders of a restore, and decides what each gets at its end. */
final class TargetFolders implements AutoCloseable {
  private static final int OWNER_ONLY = 0700;
  private static final byte[] DOT = {'.'};
  private static final TargetFolder.Finish UNTOUCHED = _ -> {};

  private final Tally tally;
  private final int userId = Linux.userId();
  private final Set<TargetFolder> open = ConcurrentHashMap.newKeySet();

  TargetFolders(Tally tally) {
    this.tally = tally;
  }

  /**
   * Opens the target, making it and its parents if need be. The links in this path are the caller's
   * own, and are followed. A target that exists keeps its mode and owner.
   */
  TargetFolder openTarget(RawPath target, Entry root) {
    byte[] path = target.bytes();
    if (path.length == 0) {
      throw new StorageException("cannot restore to an empty path");
    }
    try {
      Folder folder = Folder.follow(Names.isAbsolute(path), List.of());
      try {
        List<byte[]> names = Names.split(path);
        boolean made = false;
        for (int at = 0; at < names.size(); at++) {
          made =
              folder.statusIfPresent(names.get(at)) == null
                  && folder.createFolder(
                      names.get(at), isReal(root) && at == names.size() - 1 ? OWNER_ONLY : 0777);
          folder = folder.moveTo(names.get(at));
        }
        return enterTarget(folder, root, made);
      } finally {
        folder.close();
      }
    } catch (SystemException e) {
      throw new StorageException("cannot restore to " + target + ": " + e.reason(), e);
    }
  }

  private TargetFolder enterTarget(Folder target, Entry root, boolean made) throws SystemException {
    Status found = target.status();
    boolean isNewRoot = made && isReal(root);
    // As an earlier restore of this root left it, which may be read-only.
    boolean isOldRoot = isReal(root) && found.mode() == root.status().mode() && mayChange(found);
    if ((isNewRoot || isOldRoot) && isClosed(found)) {
      try (Pinned pinned = target.pin()) {
        pinned.setMode(found.mode() | OWNER_ONLY);
      }
    }
    TargetFolder.Finish finish =
        isNewRoot
            ? applying(root, Trail.EMPTY)
            : isOldRoot ? closing(found, root.status().modified(), Trail.EMPTY) : UNTOUCHED;
    return track(null, target.enter(DOT), isNewRoot ? State.PRIVATE : State.EXISTING, finish);
  }

  /**
   * Makes a folder or takes the one that is there. Anything else of its name is replaced if {@code
   * replaceable} agrees, and otherwise the answer is null.
   */
  @Nullable TargetFolder open(
      TargetFolder parent, Entry entry, Trail trail, Predicate<Status> replaceable)
      throws SystemException {
    Folder above = parent.folder();
    byte[] name = entry.name();
    boolean made = above.createFolder(name, OWNER_ONLY);
    Status found = above.statusOf(name);
    if (found.type() != FileType.FOLDER) {
      if (!replaceable.test(found)) {
        return null;
      }
      above.delete(name);
      made = above.createFolder(name, OWNER_ONLY);
      found = above.statusOf(name);
    }
    if (isClosed(found)) {
      unlock(above, name);
    }
    if (made) {
      return track(parent, above.enter(name), State.PRIVATE, applying(entry, trail));
    }
    boolean otherDevice = found.device() != above.status().device();
    return track(
        parent,
        above.enter(name),
        otherDevice ? State.MOUNTED : State.EXISTING,
        finishOfExisting(found, entry, trail));
  }

  private TargetFolder.Finish finishOfExisting(Status found, Entry entry, Trail trail) {
    if (!isReal(entry)) {
      return isClosed(found) ? closing(found, found.modified(), trail) : UNTOUCHED;
    }
    if (mayChange(found)) {
      return applying(entry, trail);
    }
    if (!Metadata.hasOwnerAndMode(found, entry.status())) {
      tally.lacked(Privilege.OWNER);
    }
    return UNTOUCHED;
  }

  int openCount() {
    return open.size();
  }

  /** Closes those that a failure left open. No other thread may be at work. */
  @Override
  public void close() {
    open.forEach(TargetFolder::close);
  }

  /**
   * A folder without links was on no disk: it only holds what was given, such as standard input.
   */
  private static boolean isReal(Entry folder) {
    return folder.status().links() != 0;
  }

  private boolean mayChange(Status found) {
    return userId == 0 || found.userId() == userId;
  }

  private boolean isClosed(Status found) {
    return (found.mode() & OWNER_ONLY) != OWNER_ONLY && userId != 0 && found.userId() == userId;
  }

  private static void unlock(Folder parent, byte[] name) throws SystemException {
    try (Pinned pinned = parent.pin(name)) {
      Status status = pinned.status();
      if (status.type() == FileType.FOLDER) {
        pinned.setMode(status.mode() | OWNER_ONLY);
      }
    }
  }

  private TargetFolder.Finish applying(Entry entry, Trail trail) {
    return folder -> {
      try {
        Metadata.apply(folder, folder.status(), Metadata.Origin.EXISTING, entry, trail, tally);
      } catch (SystemException e) {
        tally.failed("set the mode of", trail, e);
      }
    };
  }

  /** Gives a folder the mode back that it was found with. */
  private TargetFolder.Finish closing(Status found, Timestamp modified, Trail trail) {
    return folder -> {
      try {
        if (isClosed(found)) {
          folder.setMode(found.mode());
        }
        folder.setModified(modified);
      } catch (SystemException e) {
        tally.failed("set the mode of", trail, e);
      }
    };
  }

  private TargetFolder track(
      @Nullable TargetFolder parent, Folder folder, State state, TargetFolder.Finish finish)
      throws SystemException {
    try {
      boolean isNew = state == State.PRIVATE;
      Temporaries.moveIn(folder, isNew);
      if (isNew && (parent == null || parent.originOfNew() == Metadata.Origin.HEIR)) {
        folder.removeAttribute(Acl.DEFAULT);
        folder.removeAttribute(Acl.ACCESS);
      }
      boolean isExact =
          (isNew && parent != null) ? parent.hasExactNames() : FileSystems.hasExactNames(folder);
      return new TargetFolder(
          parent,
          folder,
          !isNew && folder.isMountPoint() ? State.MOUNTED : state,
          !isNew && hasDefaultAcl(folder),
          isExact ? null : new FoldedNames(folder, isNew, tally),
          finish,
          open);
    } catch (SystemException e) {
      folder.close();
      throw e;
    }
  }

  private static boolean hasDefaultAcl(Folder folder) throws SystemException {
    try (Pinned pinned = folder.pin()) {
      return pinned.attributeNames().stream().anyMatch(Acl::isDefault);
    }
  }
}
