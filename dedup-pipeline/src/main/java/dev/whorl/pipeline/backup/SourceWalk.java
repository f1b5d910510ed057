package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.fs.Ancestors;
import dev.whorl.pipeline.fs.AttributeReader;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.SortedNames;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.select.PathPatterns;
import dev.whorl.pipeline.tree.Tree;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Visits what a backup saves: depth first, in the order of the names, and without recursion. */
final class SourceWalk {
  private static final byte[] SELF = {'.'};

  /** Hears of the root, and of everything under it. */
  interface Visitor {
    /**
     * A folder. It has no attributes to read if it is invented, or is about to be called
     * unreadable.
     */
    void enter(Site site, Status status, @Nullable AttributeReader attributes);

    void leave();

    /** Something that was not a folder when it was listed. What this throws makes it unreadable. */
    void leaf(Folder parent, Site site, FileType type) throws IOException;

    void excluded(Trail trail);

    void unreadable(Trail trail, String reason);
  }

  private interface Opener {
    Folder open() throws SystemException;
  }

  /**
   * A folder on the way down: its listing, if it is saved whole, merged with the sources under it.
   */
  private static final class Level {
    final Site site;
    final Deque<Map.Entry<byte[], Source>> sources;
    Status status;
    @Nullable Listing listing;
    SortedNames.@Nullable Name next;

    Level(Site site, Status status, @Nullable Source source) {
      this.site = site;
      this.status = status;
      sources = new ArrayDeque<>(source == null ? List.of() : source.children.entrySet());
    }

    void close() {
      if (listing != null) {
        listing.folder.close();
      }
    }
  }

  private record Listing(
      Folder folder, SortedNames names, PathPatterns.Position position, boolean isCache) {}

  private final Exclusions exclusions;
  private final Visitor visitor;
  private final Deque<Level> levels = new ArrayDeque<>();
  private final Ancestors ancestors = new Ancestors();

  private SourceWalk(Exclusions exclusions, Visitor visitor) {
    this.exclusions = exclusions;
    this.visitor = visitor;
  }

  static void walk(Source root, Exclusions exclusions, Visitor visitor) {
    SourceWalk walk = new SourceWalk(exclusions, visitor);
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
    Map.Entry<byte[], Source> first = level.sources.peekFirst();
    if (first != null
        && (listed == null || Arrays.compareUnsigned(first.getKey(), listed.bytes()) <= 0)) {
      level.sources.removeFirst();
      Source source = first.getValue();
      boolean isListed = listed != null && Arrays.equals(first.getKey(), listed.bytes());
      if (isListed) {
        advance(level);
      }
      // A folder that only leads to a given path is subject to the rules of the one it is listed
      // in.
      if (!isListed || source.given != null || !visitListed(level, first.getKey(), null, source)) {
        visitSource(first.getKey(), source);
      }
    } else if (listed != null) {
      advance(level);
      visitListed(level, listed.bytes(), listed.type(), null);
    } else {
      if (level.listing != null) {
        ancestors.pop();
      }
      levels.pop().close();
      visitor.leave();
    }
  }

  private void visitSource(byte[] name, Source source) {
    Source.Place place = source.place;
    Source.Given given = source.given;
    Site site = new Site(name, place.trail(), given == null ? null : given.path());
    if (place.status().type() != FileType.FOLDER) {
      try (Folder parent = place.openFolder()) {
        visitor.leaf(parent, site, place.status().type());
      } catch (IOException e) {
        visitor.unreadable(place.trail(), String.valueOf(e.getMessage()));
      }
      return;
    }
    Level level = new Level(site, place.status(), source);
    if (given != null) {
      enterWhole(
          level,
          given.position(),
          () -> {
            try (Folder reached = place.openFolder()) {
              return reached.reopen();
            }
          });
    } else if (levels.isEmpty()) {
      enter(level, null);
    } else {
      try (Folder reached = place.openFolder()) {
        enter(level, AttributeReader.of(reached, SELF));
      } catch (SystemException e) {
        enterUnreadable(level, e);
      }
    }
  }

  /** Returns whether it entered a folder. */
  private boolean visitListed(
      Level parent, byte[] name, @Nullable FileType listedType, @Nullable Source source) {
    Listing listing = Objects.requireNonNull(parent.listing);
    Site site = new Site(name, parent.site.trail().child(name), null);
    try {
      FileType type = listedType != null ? listedType : listing.folder.statusOf(name).type();
      // What is excluded is not touched: it may be a mount that hangs.
      PathPatterns.Position position =
          exclusions.child(listing.position, name, type == FileType.FOLDER);
      if (position.matches() || (listing.isCache && !Arrays.equals(name, Exclusions.CACHE_TAG))) {
        visitor.excluded(site.trail());
        return false;
      }
      Status status = type == FileType.FOLDER ? listing.folder.statusOf(name) : null;
      if (status != null && status.type() == FileType.FOLDER) {
        return visitFolder(parent, listing.folder, new Level(site, status, source), position);
      }
      if (source == null) {
        visitor.leaf(listing.folder, site, status == null ? type : status.type());
      }
    } catch (IOException e) {
      visitor.unreadable(site.trail(), String.valueOf(e.getMessage()));
    }
    return false;
  }

  private boolean visitFolder(
      Level above, Folder parent, Level level, PathPatterns.Position position) throws IOException {
    byte[] name = level.site.name();
    if (levels.size() > Tree.MAX_DEPTH) {
      throw new IOException("folders nest over " + Tree.MAX_DEPTH + " deep");
    }
    if (exclusions.isOwn(parent, name, level.status)) {
      visitor.excluded(level.site.trail());
      return false;
    }
    if (exclusions.isForeign(above.status, level.status)) {
      visitor.excluded(level.site.trail());
      enter(level, AttributeReader.of(parent, name));
    } else {
      enterWhole(level, position, () -> parent.openFolder(name));
    }
    return true;
  }

  private void enterWhole(Level level, PathPatterns.Position position, Opener opener) {
    Folder folder = null;
    try {
      folder = opener.open();
      // Opening may have mounted something here.
      level.status = folder.status();
      level.listing =
          new Listing(folder, new SortedNames(folder), position, exclusions.isCache(folder));
      ancestors.push(folder);
      enter(level, AttributeReader.of(folder));
      advance(level);
    } catch (SystemException e) {
      enterUnreadable(level, e);
    } finally {
      if (folder != null && level.listing == null) {
        folder.close();
      }
    }
  }

  /** A folder that cannot be opened is still saved, empty. */
  private void enterUnreadable(Level level, SystemException cause) {
    enter(level, null);
    visitor.unreadable(level.site.trail(), cause.reason());
  }

  private void enter(Level level, @Nullable AttributeReader attributes) {
    levels.push(level);
    visitor.enter(level.site, level.status, attributes);
  }

  private void advance(Level level) {
    level.next = null;
    try {
      level.next = Objects.requireNonNull(level.listing).names.next();
    } catch (SystemException e) {
      visitor.unreadable(level.site.trail(), e.reason());
    }
  }
}
