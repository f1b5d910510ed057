package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.select.PathPatterns;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A path that was given to a backup, or a folder on the way to one, at its place in the snapshot.
 * That place can differ from where it lies, so each source knows its own way there.
 */
final class Source {
  /** The sources that are stored directly under this one, by name. */
  final TreeMap<byte[], Source> children = new TreeMap<>(Arrays::compareUnsigned);

  Place place;

  /** Whether it was given, or lies in a folder that was. Two such may not share a name. */
  boolean whole;

  /** Null unless it was given. */
  @Nullable Given given;

  /** A path as it was given, and where the exclude patterns stand there. */
  record Given(RawPath path, PathPatterns.Position position) {}

  Source(Place place) {
    this.place = place;
  }

  /**
   * Where a file lies, and what it was when the backup began.
   *
   * @param names the steps from the root or the working directory; links are followed on the way to
   *     a folder
   */
  record Place(boolean absolute, List<byte[]> names, Status status, Trail trail) {
    /** Opens the folder that this is, or else the one that it is in. */
    Folder openFolder() throws SystemException {
      boolean folder = status.type() == FileType.FOLDER;
      return Folder.follow(absolute, folder ? names : names.subList(0, names.size() - 1));
    }

    Place child(byte[] name, Status childStatus) {
      List<byte[]> longer = new ArrayList<>(names);
      longer.add(name);
      return new Place(absolute, longer, childStatus, trail.child(name));
    }
  }
}
