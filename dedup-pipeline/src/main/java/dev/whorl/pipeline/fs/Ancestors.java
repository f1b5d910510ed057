package dev.whorl.pipeline.fs;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The open folders on a walk's way down, kept within the limit on open files. In a tree that is too
 * deep for that, those between the first few and the last few are closed. Each is opened again on
 * the way up, through ".." of the next. If that has been moved meanwhile, the folder stays closed,
 * and every call on it fails.
 */
public final class Ancestors {
  private static final byte[] UP = {'.', '.'};

  /** So many at either end stay open. */
  private final int kept = Math.clamp(Linux.spareDescriptors() / 8, 3, Integer.MAX_VALUE / 4);

  private final List<Folder> folders = new ArrayList<>();

  /** What each closed folder was, by its depth. */
  private final Map<Integer, Status> closed = new HashMap<>();

  /** Whether the next {@link #push} may close a folder, which no thread may then be using. */
  public boolean isFull() {
    return folders.size() >= 2 * kept;
  }

  /** Notes a folder that the walk has entered. The caller still owns it. */
  public void push(Folder folder) {
    boolean wasFull = isFull();
    folders.add(folder);
    if (wasFull) {
      suspend(folders.size() - 1 - kept);
    }
  }

  /** Notes that the walk leaves the last folder. */
  public void pop() {
    int depth = folders.size() - 1 - kept;
    Status was = closed.remove(depth);
    if (was != null) {
      resume(depth, was);
    }
    folders.removeLast();
  }

  private void suspend(int depth) {
    Folder folder = folders.get(depth);
    try {
      Status status = folder.status();
      // A restore keeps the hard links of a mount in its top folder.
      if (!folder.isMountPoint() && folders.get(depth + 1).statusOf(UP).isSameFile(status)) {
        closed.put(depth, status);
        folder.close();
      }
    } catch (SystemException _) {
      // It could not be found again, so it stays open.
    }
  }

  private void resume(int depth, Status was) {
    try (Folder again = folders.get(depth + 1).enter(UP)) {
      if (again.status().isSameFile(was)) {
        folders.get(depth).takeOver(again);
      }
    } catch (SystemException _) {
      // The walk reports each name that it then fails to reach.
    }
  }
}
