package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.SortedNames;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.tree.Tree;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Visits what a backup saves: depth first, in the order of the names, and without recursion. */
final class SourceWalk {
  /** Hears of the root, and of everything under it. */
  interface Visitor {
    void enter(byte[] name, Status status);

    void leave();

    /** Something that was not a folder when it was listed. What this throws makes it unreadable. */
    void leaf(Folder parent, byte[] name, FileType type, Trail trail) throws IOException;

    void unreadable(Trail trail, String reason);
  }

  /**
   * A folder on the way down: its listing, if it is saved whole, merged with the sources under it.
   */
  private static final class Level {
    final Trail trail;
    final Deque<Map.Entry<byte[], Source>> sources;
    @Nullable Folder folder;
    @Nullable SortedNames names;
    SortedNames.@Nullable Name next;

    Level(Trail trail, Collection<Map.Entry<byte[], Source>> sources) {
      this.trail = trail;
      this.sources = new ArrayDeque<>(sources);
    }

    void close() {
      if (folder != null) {
        folder.close();
      }
    }
  }

  private final OwnFolders own;
  private final Visitor visitor;
  private final Deque<Level> levels = new ArrayDeque<>();

  private SourceWalk(OwnFolders own, Visitor visitor) {
    this.own = own;
    this.visitor = visitor;
  }

  static void walk(Source root, OwnFolders own, Visitor visitor) {
    SourceWalk walk = new SourceWalk(own, visitor);
    try {
      walk.visitSource(new byte[0], root);
      while (!walk.levels.isEmpty()) {
        Reporter.checkInterrupt();
        walk.step(walk.levels.getFirst());
      }
    } finally {
      walk.levels.forEach(Level::close);
    }
  }

  private void step(Level level) {
    SortedNames.Name listed = level.next;
    Map.Entry<byte[], Source> given = level.sources.peekFirst();
    if (given != null
        && (listed == null || Arrays.compareUnsigned(given.getKey(), listed.bytes()) <= 0)) {
      if (listed != null && Arrays.equals(given.getKey(), listed.bytes())) {
        advance(level);
      }
      level.sources.removeFirst();
      visitSource(given.getKey(), given.getValue());
    } else if (listed != null) {
      advance(level);
      visitListed(Objects.requireNonNull(level.folder), listed, level.trail.child(listed.bytes()));
    } else {
      levels.pop().close();
      visitor.leave();
    }
  }

  private void visitSource(byte[] name, Source source) {
    Source.Place place = source.place;
    try {
      if (place.status().type() != FileType.FOLDER) {
        try (Folder parent = place.openFolder()) {
          visitor.leaf(parent, name, place.status().type(), place.trail());
        }
        return;
      }
      Level level =
          enter(name, place.status(), new Level(place.trail(), source.children.entrySet()));
      if (source.whole) {
        try (Folder reached = place.openFolder()) {
          list(level, reached.reopen());
        }
      }
    } catch (IOException e) {
      visitor.unreadable(place.trail(), String.valueOf(e.getMessage()));
    }
  }

  private void visitListed(Folder parent, SortedNames.Name listed, Trail trail) {
    byte[] name = listed.bytes();
    try {
      FileType type = listed.type();
      if (type != null && type != FileType.FOLDER) {
        visitor.leaf(parent, name, type, trail);
        return;
      }
      Status status = parent.statusOf(name);
      if (status.type() != FileType.FOLDER) {
        visitor.leaf(parent, name, status.type(), trail);
      } else if (levels.size() > Tree.MAX_DEPTH) {
        visitor.unreadable(trail, "folders nest over " + Tree.MAX_DEPTH + " deep");
      } else if (!own.contains(status)) {
        // It is entered first, so that a folder that cannot be opened is still saved, empty.
        Level level = enter(name, status, new Level(trail, List.of()));
        list(level, parent.openFolder(name));
      }
    } catch (IOException e) {
      visitor.unreadable(trail, String.valueOf(e.getMessage()));
    }
  }

  private Level enter(byte[] name, Status status, Level level) {
    levels.push(level);
    visitor.enter(name, status);
    return level;
  }

  private void list(Level level, Folder folder) throws SystemException {
    level.folder = folder;
    level.names = new SortedNames(folder);
    advance(level);
  }

  private void advance(Level level) {
    level.next = null;
    try {
      level.next = Objects.requireNonNull(level.names).next();
    } catch (SystemException e) {
      visitor.unreadable(level.trail, e.reason());
    }
  }
}
