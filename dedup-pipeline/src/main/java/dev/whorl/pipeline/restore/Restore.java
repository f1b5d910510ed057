package dev.whorl.pipeline.restore;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.RestoreOptions;
import dev.whorl.pipeline.RestoreResult;
import dev.whorl.pipeline.content.ContentReader;
import dev.whorl.pipeline.content.ContentStore;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.Linux;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Tree;
import dev.whorl.pipeline.tree.TreeWalk;
import java.util.ArrayDeque;
import java.util.Deque;

/** One restore: the walk that makes folders and links, and queues the files. */
public final class Restore implements TreeWalk.Visitor {
  /** How many folders may stay open for files that are on their way, before the walk waits. */
  private static final int MAX_WAITING_FOLDERS = 512;

  private final Tally tally;
  private final TargetFolders folders;
  private final SmallFiles small;
  private final LargeFiles large;
  private final ContentReader reader;
  private final Deque<TargetFolders.Held> path = new ArrayDeque<>();

  private Restore(
      Tally tally,
      TargetFolders folders,
      SmallFiles small,
      LargeFiles large,
      ContentReader reader) {
    this.tally = tally;
    this.folders = folders;
    this.small = small;
    this.large = large;
    this.reader = reader;
  }

  public static RestoreResult run(
      ContentStore store, Tree tree, RawPath target, RestoreOptions options) {
    Linux.requireSupported();
    Reporter reporter = new Reporter(options.progressListener(), options.problemListener());
    reporter.expect(tree.bytes());
    Tally tally = new Tally(reporter, target);
    try (TargetFolders folders = new TargetFolders(tally);
        SmallFiles small = new SmallFiles(tally);
        LargeFiles large = new LargeFiles(tally);
        ContentReader reader = store.reader()) {
      Restore restore = new Restore(tally, folders, small, large, reader);
      restore.path.push(folders.openTarget(target, tree.root().status()));
      TreeWalk.walk(tree, store::read, restore);
      restore.flush();
      restore.path.pop().release();
    }
    return tally.finish();
  }

  @Override
  public boolean enter(Entry folder, Trail trail) {
    if (folders.openCount() - path.size() > MAX_WAITING_FOLDERS) {
      flush();
    }
    try {
      path.push(folders.open(path.getFirst(), folder, trail));
      tally.restoredFolder();
      return true;
    } catch (SystemException e) {
      tally.unwritable("restore the folder", trail, e);
      return false;
    }
  }

  @Override
  public void leave(Entry folder) {
    path.pop().release();
  }

  @Override
  public void leaf(Entry entry, Trail trail) {
    TargetFolders.Held parent = path.getFirst();
    if (entry.type() != FileType.FILE) {
      restoreNode(parent.folder, entry, trail);
    } else if (entry.content().size() <= SmallFiles.MAX_FILE_BYTES) {
      reader.read(entry.content(), small.receiver(parent.hold(), entry, trail));
    } else {
      reader.read(entry.content(), large.receiver(parent.hold(), entry, trail));
    }
  }

  @Override
  public void damaged(Trail folder, StorageException cause) {
    tally.damaged("restore all of", folder, cause);
  }

  private void flush() {
    reader.flush();
    small.flush();
  }

  /** Makes a link, a pipe or a device node. */
  private void restoreNode(Folder parent, Entry entry, Trail trail) {
    try {
      byte[] name = NewFile.temporaryName();
      while (!create(parent, name, entry)) {
        name = NewFile.temporaryName();
      }
      try {
        Attributes.apply(parent, name, entry.status());
        parent.rename(name, entry.name());
      } catch (SystemException e) {
        NewFile.discard(parent, name);
        throw e;
      }
      tally.restoredFile(entry);
    } catch (SystemException e) {
      tally.unwritable("restore", trail, e);
    }
  }

  private static boolean create(Folder parent, byte[] name, Entry entry) throws SystemException {
    return entry.type() == FileType.SYMLINK
        ? parent.createLink(name, entry.linkTarget())
        : parent.createNode(name, entry.type(), entry.status().node());
  }
}
