package dev.whorl.pipeline.backup;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.snapshot.SnapshotRoot;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.ListingReader;
import dev.whorl.pipeline.write.ContentWriter;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Follows a backup's walk through the parent snapshot. Both go in the order of the names, so it
 * holds one entry a level.
 */
final class ParentWalk {
  /**
   * How many paths are looked up from the root, because the parent was given them in another
   * spelling.
   */
  private static final int MAX_DETOURS = 1000;

  /** One folder of the parent. What is lost or damaged of it has no entries. */
  private final class Listing {
    private final Content content;
    private @Nullable ListingReader reader;
    private @Nullable Entry next;
    private boolean ended;

    Listing(@Nullable Entry folder) {
      content =
          folder != null && folder.type() == FileType.FOLDER ? folder.content() : Content.EMPTY;
      ended = content.size() == 0;
    }

    /** The entry with a name, which is greater than those asked for before. */
    @Nullable Entry find(byte[] name) {
      while (!ended && (next == null || Arrays.compareUnsigned(next.name(), name) < 0)) {
        next = read();
        ended = next == null;
      }
      return next != null && Arrays.equals(next.name(), name) ? next : null;
    }

    private @Nullable Entry read() {
      try {
        if (reader == null && writer.holds(content)) {
          reader = new ListingReader(writer.read(content));
        }
        return reader == null ? null : reader.next();
      } catch (StorageException _) {

        return null;
      }
    }
  }

  private final ContentWriter writer;
  private final @Nullable SnapshotRoot parent;
  private final byte[] directory;

  private final Deque<Listing> levels = new ArrayDeque<>();
  private int detoursLeft;

  /**
   * Walks {@code parent}, or finds nothing if there is none. The backup's paths begin in {@code
   * directory}.
   */
  ParentWalk(ContentWriter writer, @Nullable SnapshotRoot parent, RawPath directory) {
    this.writer = writer;
    this.parent = parent;
    this.directory = directory.bytes();

    detoursLeft = parent == null || parent.paths().size() > MAX_DETOURS ? 0 : MAX_DETOURS;
  }

  void enter(Site folder) {
    levels.push(new Listing(find(folder)));
  }

  void leave() {
    levels.pop();
  }

  /** What the parent has for a file of the folder that was entered last. */
  @Nullable Entry find(Site site) {
    if (parent == null) {
      return null;
    }
    Entry entry = parent.tree().root();
    List<byte[]> elsewhere =
        site.given() == null || detoursLeft == 0 ? null : otherPlace(parent, site.given());
    if (elsewhere == null) {
      return levels.isEmpty() ? entry : levels.getFirst().find(site.name());
    }
    for (byte[] name : elsewhere) {
      entry = new Listing(entry).find(name);
    }
    return entry;
  }

  /**
   * Where the parent stores a path, if not where this backup does: as for {@code src} and {@code
   * /home/me/src}.
   */
  private @Nullable List<byte[]> otherPlace(SnapshotRoot root, RawPath given) {
    detoursLeft--;
    List<byte[]> wanted = Names.resolve(directory, given.bytes());
    byte[] usual = Names.join(Names.stored(given.bytes()));
    List<byte[]> found = null;
    for (RawPath path : root.paths()) {
      List<byte[]> offered = Names.resolve(root.directory().bytes(), path.bytes());
      if (offered.size() <= wanted.size()
          && Arrays.equals(Names.join(offered), Names.join(wanted.subList(0, offered.size())))) {
        found = Names.stored(path.bytes());
        found.addAll(wanted.subList(offered.size(), wanted.size()));
        if (Arrays.equals(Names.join(found), usual)) {
          return null;
        }
      }
    }
    return found;
  }
}
