package dev.whorl.pipeline.backup;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.FileSystems;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.FolderId;
import dev.whorl.pipeline.fs.Mounts;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.select.PathPatterns;
import dev.whorl.pipeline.tree.Tree;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Lays the paths given to a backup out as one tree, and refuses those that are missing or clash.
 */
final class Sources {
  private static final byte[] PARENT = {'.', '.'};

  private final OwnFolders own;
  private final Exclusions exclusions;
  private final Source root;
  private final Mounts mounts = new Mounts();
  private boolean hasAny;

  /** Why the first path was left out. */
  private @Nullable StorageException firstOmission;

  /** Long lists name many files of one folder in a row. */
  private @Nullable FolderId lastFolderOutside;

  Sources(OwnFolders own, Exclusions exclusions, Status impliedRoot) {
    this.own = own;
    this.exclusions = exclusions;
    root = new Source(new Source.Place(false, List.of(), impliedRoot, Trail.EMPTY));
  }

  /** What to throw for a path that cannot be reached. */
  static StorageException refusal(RawPath path, SystemException cause) {
    return new StorageException("cannot back up " + path + ": " + cause.reason(), cause);
  }

  /**
   * The root of the snapshot. It was given only if a path such as {@code .} or {@code /} was.
   *
   * @throws StorageException if paths clash, or all were left out
   */
  Source finish() {
    if (!hasAny) {
      throw Objects.requireNonNull(firstOmission);
    }
    Deque<Source> unmerged = new ArrayDeque<>(List.of(root));
    while (!unmerged.isEmpty()) {
      Source source = unmerged.pop();
      if (source.whole && !source.children.isEmpty()) {
        merge(source);
      }
      unmerged.addAll(source.children.values());
    }
    return root;
  }

  /** The index of the first name that is stored: the one after the last {@code ..}. */
  private static int firstStored(List<byte[]> names) {
    int first = names.size();
    while (first > 0 && !Names.isDotDot(names.get(first - 1))) {
      first--;
    }
    return first;
  }

  /** Adds a path, or returns false if it belongs to the repository or a pattern excludes it. */
  boolean add(RawPath path) throws SystemException {
    try {
      return follow(path);
    } catch (SystemException e) {
      omit(refusal(path, e));
      throw e;
    }
  }

  private boolean follow(RawPath path) throws SystemException {
    byte[] bytes = path.bytes();
    List<byte[]> names = Names.split(bytes);
    boolean endsInFolder = Names.endsInFolder(bytes);
    names.removeIf(Names::isDot);
    int first = firstStored(names);
    if (bytes.length == 0) {
      throw new StorageException("cannot back up an empty path");
    }
    if (names.size() - first > Tree.MAX_DEPTH) {
      throw new StorageException(
          "cannot back up " + path + ": it nests over " + Tree.MAX_DEPTH + " deep");
    }
    boolean absolute = Names.isAbsolute(bytes);
    Trail trail = absolute ? Trail.of(RawPath.of("/")) : Trail.EMPTY;
    for (byte[] name : names.subList(0, first)) {
      trail = trail.child(name);
    }
    Folder folder = Folder.follow(absolute, names.subList(0, first));
    try {
      List<Source.Place> way = new ArrayList<>();
      way.add(new Source.Place(absolute, names.subList(0, first), folder.status(), trail));
      for (int at = first; at < names.size(); at++) {
        byte[] name = names.get(at);
        Status status = at < names.size() - 1 || endsInFolder ? null : folder.statusOf(name);
        if (status == null || status.type() == FileType.FOLDER) {
          folder = folder.moveTo(name);
          status = folder.status();
        }
        trail = trail.child(name);
        way.add(new Source.Place(absolute, names.subList(0, at + 1), status, trail));
      }
      return admit(path, way, folder);
    } finally {
      folder.close();
    }
  }

  /** Takes a path that {@code way} leads to, and that is {@code folder} or lies directly in it. */
  private boolean admit(RawPath path, List<Source.Place> way, Folder folder)
      throws SystemException {
    FolderId id = FolderId.of(folder);
    if ((lastFolderOutside == null || !lastFolderOutside.isSame(id, mounts))
        && isInside(folder, id)) {
      omit(new StorageException("cannot back up " + path + ": a repository cannot hold itself"));
      return false;
    }
    lastFolderOutside = id;
    PathPatterns.Position position =
        exclusions.at(path, folder, way.getLast().status().type() == FileType.FOLDER);
    if (position.matches()) {
      omit(new StorageException("there is nothing to back up: a pattern excludes " + path));
      return false;
    }
    Source source = root;
    for (Source.Place place : way.subList(1, way.size())) {
      source = source.children.computeIfAbsent(place.names().getLast(), _ -> new Source(place));
    }
    makeWhole(source, way.getLast());
    source.given =
        new Source.Given(
            path, source.given == null ? position : position.or(source.given.position()));
    hasAny = true;
    return true;
  }

  private void omit(StorageException reason) {
    if (firstOmission == null) {
      firstOmission = reason;
    }
  }

  private boolean isInside(Folder start, FolderId startId) {
    if (own.contains(startId)) {
      return true;
    }
    FolderId id = startId;
    Folder folder = start;
    try {
      while (true) {
        folder = folder.equals(start) ? start.follow(PARENT) : folder.moveTo(PARENT);
        FolderId above = FolderId.of(folder);
        if (own.contains(above) || above.isSame(id, mounts)) {
          return own.contains(above);
        }
        id = above;
      }
    } catch (SystemException _) {
      // A folder that is closed to us is not a repository that we write to.
      return false;
    } finally {
      if (!folder.equals(start)) {
        folder.close();
      }
    }
  }

  private void makeWhole(Source source, Source.Place place) throws SystemException {
    if (source.whole && !isSameFile(source.place, place)) {
      throw clash(source.place, place);
    }
    source.place = place;
    source.whole = true;
  }

  /** Both have the same last name, so they are one file if their folders are one. */
  private boolean isSameFile(Source.Place one, Source.Place other) throws SystemException {
    if (!one.status().isSameFile(other.status())) {
      return false;
    }
    try (Folder first = one.openFolder();
        Folder second = other.openFolder()) {
      return FileSystems.hasUniqueInodes(first)
          || FolderId.of(first).isSame(FolderId.of(second), mounts);
    }
  }

  /** What a whole folder holds under the name of one of its children is saved by that child. */
  private void merge(Source source) {
    if (source.place.status().type() != FileType.FOLDER) {
      throw clash(source.place, source.children.firstEntry().getValue().place);
    }
    try (Folder folder = source.place.openFolder()) {
      for (Map.Entry<byte[], Source> child : source.children.entrySet()) {
        Status status = folder.statusIfPresent(child.getKey());
        if (status != null) {
          makeWhole(child.getValue(), source.place.child(child.getKey(), status));
        }
      }
    } catch (SystemException e) {
      throw new StorageException("cannot back up " + source.place.trail() + ": " + e.reason(), e);
    }
  }

  private static StorageException clash(Source.Place one, Source.Place other) {
    return new StorageException(
        "cannot back up both "
            + describe(one)
            + " and "
            + describe(other)
            + ": they need the same name in the snapshot, so give each its full path without links");
  }

  private static String describe(Source.Place place) {
    return (place.status().type() == FileType.SYMLINK ? "the link " : "") + place.trail();
  }
}
