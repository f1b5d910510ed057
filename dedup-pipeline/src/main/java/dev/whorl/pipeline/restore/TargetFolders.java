package dev.whorl.pipeline.restore;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.Linux;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.tree.Entry;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The folders that a restore has open. A folder gets its own mode and time when the last file in it
 * is done, on whichever thread that happens; until then a new one is open only to its owner.
 */
final class TargetFolders implements AutoCloseable {
  private static final int OWNER_ONLY = 0700;

  /** One open folder, held by the walk and by each file that is on its way into it. */
  final class Held {
    final Folder folder;

    /** Whether this restore made it, so that no one else can reach into it yet. */
    final boolean isPrivate;

    private final @Nullable Status wanted;
    private final Trail trail;
    private final AtomicInteger holders = new AtomicInteger(1);

    private Held(Folder folder, boolean isPrivate, @Nullable Status wanted, Trail trail) {
      this.folder = folder;
      this.isPrivate = isPrivate;
      this.wanted = wanted;
      this.trail = trail;
    }

    Held hold() {
      holders.incrementAndGet();
      return this;
    }

    void release() {
      if (holders.decrementAndGet() > 0) {
        return;
      }
      open.remove(this);
      try (folder) {
        if (wanted != null) {
          Attributes.apply(folder, wanted);
        }
      } catch (SystemException e) {
        tally.unwritable("set the mode and time of", trail, e);
      }
    }
  }

  private final Tally tally;
  private final Set<Held> open = ConcurrentHashMap.newKeySet();

  TargetFolders(Tally tally) {
    this.tally = tally;
  }

  /**
   * Opens the target, making it and its parents if need be. The links in this path are the caller's
   * own, and are followed. A target that exists keeps its mode and owner.
   */
  Held openTarget(RawPath target, Status root) {
    byte[] path = target.bytes();
    if (path.length == 0) {
      throw new StorageException("cannot restore to an empty path");
    }
    try {
      Folder folder = Folder.follow(Names.isAbsolute(path), List.of());
      try {
        List<byte[]> names = Names.split(path);
        // The root is a real folder, with links to it, only in a backup of a path such as "."
        boolean real = root.links() != 0;
        boolean made = false;
        for (int at = 0; at < names.size(); at++) {
          made =
              folder.statusIfPresent(names.get(at)) == null
                  && folder.createFolder(
                      names.get(at), real && at == names.size() - 1 ? OWNER_ONLY : 0777);
          folder = folder.moveTo(names.get(at));
        }
        return made && real
            ? track(new Held(folder.reopen(), true, root, Trail.EMPTY))
            : track(new Held(folder.follow(new byte[] {'.'}), false, null, Trail.EMPTY));
      } finally {
        folder.close();
      }
    } catch (SystemException e) {
      throw new StorageException("cannot restore to " + target + ": " + e.reason(), e);
    }
  }

  /** Makes a folder or takes the one that is there. A file or a link of its name is replaced. */
  Held open(Held parent, Entry entry, Trail trail) throws SystemException {
    byte[] name = entry.name();
    boolean made = parent.folder.createFolder(name, OWNER_ONLY);
    if (!made) {
      Status found = parent.folder.statusOf(name);
      if (found.type() != FileType.FOLDER) {
        parent.folder.delete(name);
        made = parent.folder.createFolder(name, OWNER_ONLY);
      } else if ((found.mode() & OWNER_ONLY) != OWNER_ONLY
          && found.userId() == Linux.userId()
          && found.userId() != 0) {
        parent.folder.setModeOf(name, found.mode() | OWNER_ONLY);
      }
    }
    return track(new Held(parent.folder.openFolder(name), made, entry.status(), trail));
  }

  int openCount() {
    return open.size();
  }

  /** Closes those that a failure left open. No other thread may be at work. */
  @Override
  public void close() {
    open.forEach(held -> held.folder.close());
  }

  private Held track(Held held) {
    open.add(held);
    return held;
  }
}
