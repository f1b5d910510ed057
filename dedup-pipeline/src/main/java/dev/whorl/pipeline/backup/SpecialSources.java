package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.OpenFile;
import dev.whorl.pipeline.fs.Pinned;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Timestamp;
import java.io.IOException;
import java.time.InstantSource;
import org.jspecify.annotations.Nullable;

/**
 * Given paths that are neither files nor folders. Whoever names one usually means the data behind
 * it, so that is either read or warned of.
 */
final class SpecialSources {
  private final BackupOptions options;
  private final SourceReader reader;
  private final InstantSource clock;
  private final Tally tally;

  SpecialSources(BackupOptions options, SourceReader reader, InstantSource clock, Tally tally) {
    this.options = options;
    this.reader = reader;
    this.clock = clock;
    this.tally = tally;
  }

  /** The size of the block device that a given path is or leads to, or else 0. */
  static long deviceBytes(Folder folder, Site site) throws SystemException {
    try (Pinned target = folder.pinTarget(site.name())) {
      if (target.status().type() != FileType.BLOCK_DEVICE) {
        return 0;
      }
      try (OpenFile device = folder.openWaiting(target)) {
        return device.moveToEnd();
      }
    }
  }

  /** Reads what a site of this type is or leads to, or returns null if it is saved as it is. */
  @Nullable ReadFile read(Folder folder, Site site, FileType type) throws IOException {
    if (site.given() == null) {
      if (options.readSpecial() && type == FileType.BLOCK_DEVICE) {
        tally.warnOfPath(
            site.trail()
                + " is a block device in a folder, and its data is not saved: to read it, give it"
                + " as a path");
      }
      return null;
    }
    Pinned target;
    try {
      target = folder.pinTarget(site.name());
    } catch (SystemException e) {
      if (type != FileType.SYMLINK) {
        throw e;
      }
      warnUnlessListed(
          linkAlone(folder, site) + ", which cannot be reached (" + e.reason() + "): check it");
      return null;
    }
    try (target) {
      Status status = target.status();
      if (!options.readSpecial() || !hasStream(status.type())) {
        warn(folder, site, type, status.type());
        return null;
      }
      try (OpenFile file = folder.openWaiting(target)) {
        ReadFile read = reader.readSpecial(file, status, Timestamp.of(clock.instant()));
        if (read.status().size() == 0) {
          tally.warnOfPath(
              site.trail() + " gave no data, and is saved as an empty file: check what feeds it");
        }
        return read;
      }
    }
  }

  private static boolean hasStream(FileType type) {
    return type == FileType.BLOCK_DEVICE
        || type == FileType.CHARACTER_DEVICE
        || type == FileType.FIFO;
  }

  private void warn(Folder folder, Site site, FileType own, FileType reached)
      throws SystemException {
    String noun =
        switch (reached) {
          case FILE -> "file";
          case FOLDER -> "folder";
          case SYMLINK -> "link";
          case BLOCK_DEVICE -> "block device";
          case CHARACTER_DEVICE -> "character device";
          case FIFO -> "pipe";
          case SOCKET -> "socket";
        };
    String fact =
        own == FileType.SYMLINK
            ? linkAlone(folder, site) + ", which is a " + noun
            : site.trail() + " is a " + noun + ", and no data of it is saved";
    String advice =
        switch (reached) {
          case FOLDER -> ": to save what is in it, write " + site.trail() + "/";
          case FILE -> ": to save its data, give the file's own path";
          case BLOCK_DEVICE, CHARACTER_DEVICE, FIFO -> ": to read it, use --read-special";
          case SYMLINK, SOCKET -> "";
        };
    if (reached == FileType.FOLDER || reached == FileType.BLOCK_DEVICE) {
      tally.warnOfPath(fact + advice);
    } else {
      warnUnlessListed(fact + advice);
    }
  }

  /** A list such as find's names every link and pipe in a tree, and means no more than that. */
  private void warnUnlessListed(String message) {
    if (!options.skipMissing()) {
      tally.warnOfPath(message);
    }
  }

  private static String linkAlone(Folder folder, Site site) throws SystemException {
    return "only the link "
        + site.trail()
        + " is saved, and not its target "
        + RawPath.of(folder.readLink(site.name()));
  }
}
