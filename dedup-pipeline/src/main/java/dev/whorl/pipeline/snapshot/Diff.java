package dev.whorl.pipeline.snapshot;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.NewerFormatException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.Change;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.Outcome;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.SnapshotEntry;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.storage.UnreachableException;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.ListingReader;
import dev.whorl.pipeline.tree.Tree;
import dev.whorl.pipeline.tree.TreeWalk;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Merges the listings of two trees, an entry at a time and without recursion. Folders with the same
 * listing are not read.
 */
public final class Diff {
  private record Found(
      Change.Kind kind, Trail trail, Optional<SnapshotEntry> before, Optional<SnapshotEntry> after)
      implements Change {
    @Override
    public RawPath path() {
      return trail.path();
    }

    @Override
    public String toString() {
      return kind + " " + trail;
    }
  }

  /** One folder of one tree. Where that tree has no folder, it is empty. */
  private final class Side {
    private final Content content;
    private final AtomicLong entriesLeft;
    private @Nullable ListingReader listing;
    private @Nullable Entry head;

    /**
     * As in a {@link TreeWalk}, the snapshot's count keeps forged listings from unfolding for ever.
     */
    Side(@Nullable Entry folder, AtomicLong entriesLeft) {
      this.content =
          folder != null && folder.type() == FileType.FOLDER ? folder.content() : Content.EMPTY;
      this.entriesLeft = entriesLeft;
    }

    @Nullable Entry peek() {
      if (listing == null) {
        listing = new ListingReader(store.read(content));
      }
      if (head == null) {
        head = listing.next();
        if (head != null
            && (entriesLeft.decrementAndGet() < 0
                || (head.type() == FileType.FOLDER && levels.size() > Tree.MAX_DEPTH))) {
          throw new DamagedException(
              "a folder's listing",
              "it nests too deep, or has more entries than its snapshot counts");
        }
      }
      return head;
    }

    @Nullable Entry takeIf(boolean due) {
      Entry taken = due ? head : null;
      head = due ? null : head;
      return taken;
    }
  }

  private record Level(Trail trail, Side from, Side to) {}

  private final ContentStore store;
  private final Consumer<? super Change> action;
  private final Reporter reporter = new Reporter(Optional.empty(), Optional.empty());
  private final Deque<Level> levels = new ArrayDeque<>();
  private final AtomicLong leftInFrom;
  private final AtomicLong leftInTo;

  private Diff(ContentStore store, Tree from, Tree to, Consumer<? super Change> action) {
    this.store = store;
    this.action = action;
    leftInFrom = new AtomicLong(from.files() + from.folders());
    leftInTo = new AtomicLong(to.files() + to.folders());
  }

  public static Outcome run(
      ContentStore store, Tree from, Tree to, Consumer<? super Change> action) {
    Diff diff = new Diff(store, from, to, action);
    diff.compare(Trail.EMPTY, from.root(), to.root());
    while (!diff.levels.isEmpty()) {
      Reporter.checkInterrupt();
      diff.step(diff.levels.getFirst());
    }
    return diff.reporter.finish();
  }

  private void step(Level level) {
    Entry from = null;
    Entry to = null;
    try {
      Entry nextFrom = level.from.peek();
      to = level.to.peek();
      from = nextFrom;
    } catch (DiskFullException | NewerFormatException | UnreachableException notDamage) {
      throw notDamage;
    } catch (StorageException e) {
      // The rest of the other side would pass for added or removed, so it is left out too.
      reporter.problem(
          Reporter.kindOf(e),
          level.trail,
          "cannot compare all of " + level.trail + ": " + e.getMessage());
    }
    int order = from == null ? 1 : to == null ? -1 : Arrays.compareUnsigned(from.name(), to.name());
    Entry first = order <= 0 ? from : to;
    if (first == null) {
      levels.pop();
    } else {
      compare(
          level.trail.child(first.name()),
          level.from.takeIf(order <= 0),
          level.to.takeIf(order >= 0));
    }
  }

  private void compare(Trail trail, @Nullable Entry from, @Nullable Entry to) {
    Change.Kind kind =
        from == null ? Change.Kind.ADDED : to == null ? Change.Kind.REMOVED : kindOf(from, to);
    if (kind != null) {
      action.accept(new Found(kind, trail, shown(from, trail), shown(to, trail)));
    }
    Level below = new Level(trail, new Side(from, leftInFrom), new Side(to, leftInTo));
    if (!below.from.content.equals(below.to.content)) {
      levels.push(below);
    }
  }

  private static Optional<SnapshotEntry> shown(@Nullable Entry entry, Trail trail) {
    return entry == null ? Optional.empty() : Optional.of(new Listed(entry, trail));
  }

  private static Change.@Nullable Kind kindOf(Entry from, Entry to) {
    Status before = from.status();
    Status after = to.status();
    if (from.type() != to.type()) {
      return Change.Kind.TYPE;
    }
    boolean alike =
        before.mode() == after.mode()
            && before.userId() == after.userId()
            && before.groupId() == after.groupId()
            && from.attributes().equals(to.attributes());
    if (from.type() == FileType.FOLDER) {
      // Its time only repeats that something in it changed; and without links, it was on no disk.
      return alike || before.links() == 0 || after.links() == 0 ? null : Change.Kind.METADATA;
    }
    if (!from.content().equals(to.content())
        || !from.holes().equals(to.holes())
        || !Arrays.equals(from.linkTarget(), to.linkTarget())
        || before.node() != after.node()) {
      return Change.Kind.CONTENT;
    }
    return alike && before.modified().equals(after.modified()) && before.links() == after.links()
        ? null
        : Change.Kind.METADATA;
  }
}
