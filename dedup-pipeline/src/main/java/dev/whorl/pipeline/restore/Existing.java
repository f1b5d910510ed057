package dev.whorl.pipeline.restore;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RestoreOptions.Overwrite;
import dev.whorl.pipeline.fs.FileSystems;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.Linux;
import dev.whorl.pipeline.fs.Pinned;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Timestamp;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.tree.Entry;
import java.util.Arrays;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** Decides what becomes of the files that are in the target already. */
final class Existing {
  private static final Comparator<Timestamp> IN_TIME =
      Comparator.comparingLong(Timestamp::seconds).thenComparingInt(Timestamp::nanos);

  private final Overwrite overwrite;
  private final Replacements replacements;
  private final Tally tally;

  Existing(Overwrite overwrite, Replacements replacements, Tally tally) {
    this.replacements = replacements;
    this.overwrite = overwrite;
    this.tally = tally;
  }

  /** What has the entry's name, if anything does and that matters. */
  @Nullable Status find(Placement place) throws SystemException {
    boolean matters =
        overwrite != Overwrite.ALWAYS
            || place.slot() != null
            || Replacements.mayBeFromSpecial(place.entry());
    return matters && !place.parent().isPrivate()
        ? place.folder().statusIfPresent(place.name())
        : null;
  }

  /** Whether the entry may replace what was found in a folder. If that is a loss, it warns. */
  boolean mayReplace(Folder parent, Status found, Entry entry, Trail trail) {
    boolean allowed =
        switch (overwrite) {
          case ALWAYS, IF_CHANGED -> true;
          case IF_NEWER -> IN_TIME.compare(entry.status().modified(), found.modified()) > 0;
          case NEVER -> false;
        };
    if (allowed) {
      replacements.announce(parent, found, entry, trail);
    }
    return allowed;
  }

  /**
   * Whether what was found is a name of the restored file {@code first} already. A file system that
   * makes inode numbers up may give two files the same.
   */
  boolean isLinked(Placement place, Status found, Status first) {
    return found.isSameFile(first)
        && ((overwrite == Overwrite.IF_CHANGED && looksAlike(found, first))
            || FileSystems.hasUniqueInodes(place.folder()));
  }

  /** Keeps a file that need not be written again, and returns whether it did. */
  boolean keepIfUnchanged(Placement place, Status seen) throws SystemException {
    Entry entry = place.entry();
    if (overwrite != Overwrite.IF_CHANGED || !looksAlike(seen, entry.status())) {
      return false;
    }
    if (entry.type() == FileType.SYMLINK
        && !Arrays.equals(place.folder().readLink(place.name()), entry.linkTarget())) {
      return false;
    }
    try (Pinned file = place.folder().pin(place.name())) {
      Status found = file.status();
      if (!found.isSameFile(seen)
          || (place.slot() != null && found.links() > entry.status().links())) {
        return false;
      }
      if (!Metadata.isApplied(file, found, entry)) {
        // Its other names may lie outside the target, where nothing may change.
        if (found.links() > 1 || (Linux.userId() != 0 && found.userId() != Linux.userId())) {
          return false;
        }
        Metadata.apply(file, found, Metadata.Origin.EXISTING, entry, place.trail(), tally);
      }
      place.share(found, tally);
      return true;
    }
  }

  private static boolean looksAlike(Status found, Status wanted) {
    return found.type() == wanted.type()
        && found.size() == wanted.size()
        && found.modified().equals(wanted.modified())
        && found.node() == wanted.node();
  }
}
