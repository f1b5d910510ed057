package dev.whorl.pipeline.restore;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.RestoreOptions;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.select.ExactPaths;
import dev.whorl.pipeline.select.PathPatterns;
import dev.whorl.pipeline.select.PathPatterns.Position;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Tree;
import dev.whorl.pipeline.tree.TreeWalk;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;

/** The part of a tree that a restore's patterns choose, with the folders above it. */
final class Selection {
  private final Tree tree;
  private final Function<Content, InputStream> contents;
  private final Patterns includes;
  private final Patterns excludes;

  /** A list of patterns, and which of them have matched. */
  private record Patterns(String verb, List<RawPath> given, PathPatterns compiled, BitSet matched) {
    Patterns(String verb, List<RawPath> given) {
      this(verb, given, PathPatterns.of(ExactPaths.quoteMalformed(given)), new BitSet());
    }

    Position step(Position from, Entry entry) {
      return from.child(entry.name(), entry.type() == FileType.FOLDER, matched::set);
    }

    boolean allMatched() {
      return matched.cardinality() == given.size();
    }

    void requireAllMatched() {
      if (!allMatched()) {
        ExactPaths.requireWellFormed(given.get(matched.nextClearBit(0)));
        throw new StorageException(
            "nothing in the snapshot matches the "
                + verb
                + " pattern '"
                + given.get(matched.nextClearBit(0))
                + "', so nothing was restored");
      }
    }
  }

  private record Level(Entry folder, Trail trail, Position included, Position excluded) {}

  Selection(Tree tree, Function<Content, InputStream> contents, RestoreOptions options) {
    this.tree = tree;
    this.contents = contents;
    includes = new Patterns("include", options.includes());
    excludes = new Patterns("exclude", options.excludes());
  }

  /**
   * The sum of the chosen files' sizes.
   *
   * @throws StorageException if a pattern matches nothing, or nothing is chosen, unless damage may
   *     be the reason
   */
  long measure() {
    if (isEverything()) {
      return tree.bytes();
    }
    Count count = new Count();
    TreeWalk.walk(tree, contents, new Filter(count, false));
    if (!count.damaged && !(includes.allMatched() && excludes.allMatched())) {
      // A pattern may match only where the others have kept the walk out.
      Count everywhere = new Count();
      TreeWalk.walk(tree, contents, new Filter(everywhere, true));
      if (!everywhere.damaged) {
        includes.requireAllMatched();
        excludes.requireAllMatched();
      }
    }
    if (!count.damaged && count.entries == 0) {
      throw new StorageException("the patterns leave nothing to restore");
    }
    return count.bytes;
  }

  /** After {@link #measure}: where the patterns may do other than was meant. */
  List<String> warnings() {
    List<String> warnings = new ArrayList<>(includes.compiled.ambiguities(includes.given));
    warnings.addAll(
        excludes.compiled.exclusionWarnings(
            excludes.given, "to restore only some files, use --include"));
    return warnings;
  }

  void walk(TreeWalk.Visitor visitor) {
    TreeWalk.walk(tree, contents, isEverything() ? visitor : new Filter(visitor, false));
  }

  private boolean isEverything() {
    return includes.given.isEmpty() && excludes.given.isEmpty();
  }

  /** Tells its visitor of a folder only once something in it is chosen. */
  private final class Filter implements TreeWalk.Visitor {
    private final TreeWalk.Visitor visitor;
    private final boolean entersAll;
    private final List<Level> levels = new ArrayList<>();

    /** How many levels, from the root down, the visitor is in. */
    private int entered = 1;

    /** Whether it has declined the next one. */
    private boolean declined;

    Filter(TreeWalk.Visitor visitor, boolean entersAll) {
      this.visitor = visitor;
      this.entersAll = entersAll;
      levels.add(
          new Level(tree.root(), Trail.EMPTY, includes.compiled.root(), excludes.compiled.root()));
    }

    @Override
    public boolean enter(Entry folder, Trail trail) {
      Level level = step(folder, trail);
      boolean mayHoldAny =
          (includes.given.isEmpty() || level.included.mayMatchBelow()) && !level.excluded.matches();
      if (declined || !(mayHoldAny || entersAll)) {
        return false;
      }
      levels.add(level);
      if (isChosen(level) && !catchUp()) {
        leave(folder);
        return false;
      }
      return true;
    }

    @Override
    public void leave(Entry folder) {
      if (entered == levels.size()) {
        entered--;
        visitor.leave(folder);
      }
      levels.removeLast();
      declined &= levels.size() > entered;
    }

    @Override
    public void leaf(Entry entry, Trail trail) {
      if (isChosen(step(entry, trail)) && catchUp()) {
        visitor.leaf(entry, trail);
      }
    }

    @Override
    public void damaged(Trail folder, StorageException cause) {
      visitor.damaged(folder, cause);
    }

    private Level step(Entry entry, Trail trail) {
      Level above = levels.getLast();
      return new Level(
          entry, trail, includes.step(above.included, entry), excludes.step(above.excluded, entry));
    }

    private boolean isChosen(Level level) {
      return (includes.given.isEmpty() || level.included.matches()) && !level.excluded.matches();
    }

    /** Takes the visitor down to the current folder, and returns whether it went. */
    private boolean catchUp() {
      while (!declined && entered < levels.size()) {
        Level next = levels.get(entered);
        declined = !visitor.enter(next.folder, next.trail);
        entered += declined ? 0 : 1;
      }
      return !declined;
    }
  }

  private static final class Count implements TreeWalk.Visitor {
    long entries;
    long bytes;
    boolean damaged;

    @Override
    public boolean enter(Entry folder, Trail trail) {
      entries++;
      return true;
    }

    @Override
    public void leave(Entry folder) {}

    @Override
    public void leaf(Entry entry, Trail trail) {
      entries++;
      bytes += entry.status().size();
    }

    @Override
    public void damaged(Trail folder, StorageException cause) {
      damaged = true;
    }
  }
}
