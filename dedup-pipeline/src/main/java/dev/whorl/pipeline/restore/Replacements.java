package dev.whorl.pipeline.restore;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.tree.Entry;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Warns before a link or a device is replaced by what the backup reached through it. That can only
 * be on the way to a path that the backup was given, or at its end. Only the walk calls it.
 */
final class Replacements {
  private final List<RawPath> given;
  private final Tally tally;
  private @Nullable NavigableSet<byte[]> stored;

  Replacements(List<RawPath> given, Tally tally) {
    this.given = given;
    this.tally = tally;
  }

  /** Whether the entry could hold the data of a device or a pipe, which is saved with no inode. */
  static boolean mayBeFromSpecial(Entry entry) {
    return entry.type() == FileType.FILE && entry.status().inode() == 0;
  }

  /** Hears that {@code entry} is about to replace {@code found} in a folder. */
  void announce(Folder parent, Status found, Entry entry, Trail trail) {
    boolean isFolder = entry.type() == FileType.FOLDER;
    if (found.type() == FileType.FILE
        || found.type() == FileType.FOLDER
        || !(isFolder ? found.type() == FileType.SYMLINK : mayBeFromSpecial(entry))
        || !leadsToGiven(trail)) {
      return;
    }
    String what =
        found.type() == FileType.SYMLINK
            ? "the link " + trail + targetOf(parent, entry.name())
            : (found.type() == FileType.FIFO ? "the pipe " : "the device ") + trail;
    tally.warn(
        "replacing "
            + what
            + (isFolder
                ? " with a folder, because a restore follows no link: to have the link back, move"
                    + " the restored files to its target and make it again"
                : " with a regular file: to write the data into it instead, use dump"));
  }

  private static String targetOf(Folder parent, byte[] name) {
    try {
      return " -> " + RawPath.of(parent.readLink(name));
    } catch (SystemException _) {
      return "";
    }
  }

  private boolean leadsToGiven(Trail trail) {
    if (stored == null) {
      stored = new TreeSet<>(Arrays::compareUnsigned);
      for (RawPath path : given) {
        stored.add(prefixOf(path));
      }
    }
    byte[] prefix = prefixOf(trail.path());
    byte[] next = stored.ceiling(prefix);
    return next != null
        && next.length >= prefix.length
        && Arrays.equals(next, 0, prefix.length, prefix, 0, prefix.length);
  }

  /** The path as it is stored, with a slash after each name. */
  private static byte[] prefixOf(RawPath path) {
    List<byte[]> names = Names.stored(path.bytes());
    names.add(new byte[0]);
    return Names.join(names);
  }
}
