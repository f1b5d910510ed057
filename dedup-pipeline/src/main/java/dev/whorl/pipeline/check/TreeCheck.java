package dev.whorl.pipeline.check;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.snapshot.StoredSnapshot;
import dev.whorl.pipeline.storage.Damage;
import dev.whorl.pipeline.storage.UnreachableException;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.RecentListings;
import dev.whorl.pipeline.tree.TreeWalk;
import dev.whorl.pipeline.verify.ContentChecker;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Checks that all the chunks under a snapshot are there. A folder that was sound once is not walked
 * again.
 */
public final class TreeCheck implements TreeWalk.Visitor {

  private final ContentChecker checker;
  private final Reporter reporter;
  private final RecentListings soundListings = new RecentListings();
  private final Deque<Long> lossesOnEntering = new ArrayDeque<>();
  private long losses;
  private long unchecked;
  private String snapshotName = "";

  public TreeCheck(ContentChecker checker, Reporter reporter) {
    this.checker = checker;
    this.reporter = reporter;
  }

  /** False if the snapshot has lost something. What cannot be read now is only reported. */
  public boolean isSound(StoredSnapshot snapshot) {
    snapshotName = snapshot.toString();
    losses = 0;
    unchecked = 0;
    TreeWalk.walk(snapshot.root().tree(), checker::read, this);
    return losses == 0;
  }

  @Override
  public boolean enter(Entry folder, Trail trail) {
    if (soundListings.contains(folder)) {
      return false;
    }
    lossesOnEntering.push(losses + unchecked);
    return true;
  }

  @Override
  public void leave(Entry folder) {
    if (lossesOnEntering.pop() == losses + unchecked) {
      soundListings.add(folder);
    }
  }

  @Override
  public void leaf(Entry entry, Trail trail) {
    try {
      entry.contents().forEach(checker::checkContent);
    } catch (StorageException cause) {
      UnreachableException.unlessFatal(cause);
      lose(trail, trail.toString(), cause);
    }
  }

  @Override
  public void damaged(Trail folder, StorageException cause) {
    lose(folder, "files in " + folder, cause);
  }

  private void lose(Trail trail, String what, StorageException cause) {
    if (!Damage.isShownBy(cause)) {
      unchecked++;
      reporter.problem(
          Problem.Kind.UNREADABLE,
          trail,
          "cannot check " + what + " of " + snapshotName + ": " + cause.getMessage());
      return;
    }
    losses++;
    reporter.problem(
        Problem.Kind.DAMAGED,
        trail,
        snapshotName + " has lost " + what + ": " + cause.getMessage());
  }
}
