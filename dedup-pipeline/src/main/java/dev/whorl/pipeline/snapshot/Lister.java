package dev.whorl.pipeline.snapshot;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.Outcome;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.SnapshotEntry;
import dev.whorl.pipeline.content.ContentStore;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Tree;
import dev.whorl.pipeline.tree.TreeWalk;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Consumer;

/** Gives the entries of a snapshot to a caller of the API. */
public final class Lister implements TreeWalk.Visitor {
  private record Listed(Entry entry, Trail trail) implements SnapshotEntry {
    @Override
    public RawPath path() {
      return trail.path();
    }

    @Override
    public FileType type() {
      return entry.type();
    }

    @Override
    public int mode() {
      return entry.status().mode();
    }

    @Override
    public long userId() {
      return Integer.toUnsignedLong(entry.status().userId());
    }

    @Override
    public long groupId() {
      return Integer.toUnsignedLong(entry.status().groupId());
    }

    @Override
    public long size() {
      return entry.status().size();
    }

    @Override
    public Instant modified() {
      return entry.status().modified().toInstant();
    }

    @Override
    public Optional<RawPath> linkTarget() {
      return type() == FileType.SYMLINK
          ? Optional.of(RawPath.of(entry.linkTarget()))
          : Optional.empty();
    }

    @Override
    public String toString() {
      return trail.toString();
    }
  }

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
        Problem.Kind.DAMAGED, folder, "cannot list all of " + folder + ": " + cause.getMessage());
  }
}
