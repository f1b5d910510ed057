package dev.whorl.pipeline.tree;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.NewerFormatException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.storage.UnreachableException;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Visits a stored tree depth first, without recursion, and goes on past listings that are damaged.
 */
public final class TreeWalk {
  /** Hears of everything under the root, but not of the root itself. */
  public interface Visitor {
    /** Returns whether to go into the folder. If so, {@link #leave} follows its entries. */
    boolean enter(Entry folder, Trail trail);

    void leave(Entry folder);

    /** Something that is not a folder. */
    void leaf(Entry entry, Trail trail);

    /** The rest of the folder that was entered last, or of the root, cannot be listed. */
    void damaged(Trail folder, StorageException cause);
  }

  private final class Level {
    final Entry folder;
    final Trail trail;
    @Nullable ListingReader listing;

    Level(Entry folder, Trail trail) {
      this.folder = folder;
      this.trail = trail;
    }

    @Nullable Entry next() {
      if (listing == null) {
        listing = new ListingReader(contents.apply(folder.content()));
      }
      return listing.next();
    }
  }

  private final Function<Content, InputStream> contents;
  private final Visitor visitor;
  private final Deque<Level> levels = new ArrayDeque<>();

  /** Listings can share sub-folders, so without this a few forged ones could unfold for ever. */
  private long entriesLeft;

  private TreeWalk(Function<Content, InputStream> contents, Visitor visitor) {
    this.contents = contents;
    this.visitor = visitor;
  }

  /** Walks {@code tree}, whose listings {@code contents} opens. */
  public static void walk(Tree tree, Function<Content, InputStream> contents, Visitor visitor) {
    new TreeWalk(contents, visitor).run(tree);
  }

  private void run(Tree tree) {
    entriesLeft = tree.files() + tree.folders();
    levels.push(new Level(tree.root(), Trail.EMPTY));
    while (!levels.isEmpty()) {
      Reporter.checkInterrupt();
      Level level = levels.getFirst();
      Entry entry = next(level);
      if (entry == null) {
        levels.pop();
        if (!levels.isEmpty()) {
          visitor.leave(level.folder);
        }
        continue;
      }
      Trail trail = level.trail.child(entry.name());
      if (entry.type() != FileType.FOLDER) {
        visitor.leaf(entry, trail);
      } else if (visitor.enter(entry, trail)) {
        levels.push(new Level(entry, trail));
      }
    }
  }

  private @Nullable Entry next(Level level) {
    try {
      Entry entry = level.next();
      if (entry != null && entriesLeft-- <= 0) {
        throw new DamagedException(
            ListingReader.NAME, "it has more entries than its snapshot counts");
      }
      if (entry != null && entry.type() == FileType.FOLDER && levels.size() > Tree.MAX_DEPTH) {
        throw new DamagedException(ListingReader.NAME, "it nests over " + Tree.MAX_DEPTH + " deep");
      }
      return entry;
    } catch (DiskFullException | NewerFormatException | UnreachableException notDamage) {
      throw notDamage;
    } catch (StorageException cause) {
      visitor.damaged(level.trail, cause);
      return null;
    }
  }
}
