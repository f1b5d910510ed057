package dev.whorl.pipeline.restore;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.RestoreOptions;
import dev.whorl.pipeline.RestoreResult;
import dev.whorl.pipeline.fs.Ancestors;
import dev.whorl.pipeline.fs.Linux;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.read.ReadBudget;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Tree;
import dev.whorl.pipeline.tree.TreeWalk;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** One restore: the walk that makes the folders, and hands on all else. */
public final class Restore implements TreeWalk.Visitor {
  /**
   * How many folders may stay open for files that are on their way, before the walk waits. Waiting
   * empties the reader's plan and its cache, so it should be rare.
   */
  private final int maxWaitingFolders = Math.clamp(Linux.spareDescriptors() / 4, 0, 4096);

  private final Tally tally;
  private final Existing existing;
  private final TargetFolders folders;
  private final Leaves leaves;
  private final Deque<TargetFolder> path = new ArrayDeque<>();
  private final Ancestors ancestors = new Ancestors();

  private Restore(Tally tally, Existing existing, TargetFolders folders, Leaves leaves) {
    this.tally = tally;
    this.existing = existing;
    this.folders = folders;
    this.leaves = leaves;
  }

  /** Restores a tree whose backup was given the paths {@code sources}. */
  public static RestoreResult run(
      ContentStore store,
      Tree tree,
      List<RawPath> sources,
      RawPath target,
      RestoreOptions options) {
    Linux.requireSupported();
    Selection selection = new Selection(tree, store::read, options);
    Reporter reporter = new Reporter(options.progressListener(), options.problemListener());
    reporter.expect(selection.measure());
    Tally tally = new Tally(reporter, options.warningListener(), target);
    selection.warnings().forEach(tally::warn);
    Existing existing = new Existing(options.overwrite(), new Replacements(sources, tally), tally);
    ReadBudget budget = new ReadBudget(options.memoryBytes());
    try (TargetFolders folders = new TargetFolders(tally);
        Leaves leaves = new Leaves(store, budget, existing, tally)) {
      Restore restore = new Restore(tally, existing, folders, leaves);
      restore.path.push(folders.openTarget(target, tree.root()));
      selection.walk(restore);
      leaves.flush();
      restore.path.pop().release();
    }
    return tally.finish(budget.fragmentationRate());
  }

  @Override
  public boolean enter(Entry folder, Trail trail) {
    if (folders.openCount() - path.size() > maxWaitingFolders || ancestors.isFull()) {
      leaves.flush();
    }
    int depth = path.size();
    try {
      path.getFirst().claim(folder.name(), trail, () -> descend(folder, trail));
    } catch (SystemException e) {
      tally.unwritable("restore the folder", trail, e);
    }
    return path.size() > depth;
  }

  private void descend(Entry folder, Trail trail) throws SystemException {
    TargetFolder parent = path.getFirst();
    TargetFolder opened =
        folders.open(
            parent,
            folder,
            trail,
            found -> existing.mayReplace(parent.folder(), found, folder, trail));
    if (opened == null) {
      tally.unwritable(
          "restore the folder", trail, "a file or link has its name, and may not be overwritten");
    } else {
      path.push(opened);
      ancestors.push(opened.folder());
      tally.restoredFolder();
    }
  }

  @Override
  public void leave(Entry folder) {
    ancestors.pop();
    path.pop().release();
  }

  @Override
  public void leaf(Entry entry, Trail trail) {
    leaves.add(path.getFirst(), entry, trail);
  }

  @Override
  public void damaged(Trail folder, StorageException cause) {
    tally.damaged("restore all of", folder, cause);
  }
}
