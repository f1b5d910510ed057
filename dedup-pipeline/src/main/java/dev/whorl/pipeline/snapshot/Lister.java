package dev.whorl.pipeline.snapshot;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.Outcome;
import dev.whorl.pipeline.SnapshotEntry;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Tree;
import dev.whorl.pipeline.tree.TreeWalk;
import java.util.Optional;
import java.util.function.Consumer;

/** Gives the entries of a snapshot to a caller of the API. */
public final class Lister implements TreeWalk.Visitor {
  private final Consumer<? super SnapshotEntry> action;
  private final Reporter reporter = new Reporter(Optional.empty(), Optional.empty());

  private Lister(Consumer<? super SnapshotEntry> action) {
    this.action = action;
  }

  public static Outcome list(
      ContentStore store, Tree tree, Consumer<? super SnapshotEntry> action) {
    Lister lister = new Lister(action);
    TreeWalk.walk(tree, store::read, lister);
    return lister.reporter.finish();
  }

  @Override
  public boolean enter(Entry folder, Trail trail) {
    leaf(folder, trail);
    return true;
  }

  @Override
  public void leave(Entry folder) {}

  @Override
  public void leaf(Entry entry, Trail trail) {
    action.accept(new Listed(entry, trail));
  }

  @Override
  public void damaged(Trail folder, StorageException cause) {
    reporter.problem(
        Reporter.kindOf(cause), folder, "cannot list all of " + folder + ": " + cause.getMessage());
  }
}
