package dev.whorl.index.log;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Pages;
import java.lang.foreign.Arena;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * What the two commit slots of a closed log say.
 *
 * @param commit the latest commit whose flush ended
 * @param slot where that lies
 * @param mirrored whether the other slot vouches for the same records
 * @param overtaken whether the other slot has a later commit, some of whose blocks never arrived
 */
public record LogHead(Commit commit, int slot, boolean mirrored, boolean overtaken) {
  private static final int VERIFIED_AT_ONCE = 64;
  private static final int LIVE_TRIES = 8;

  /** Reads both slots, and changes nothing. */
  public static LogHead read(Disk disk, Path path) {
    try (DiskFile file = disk.open(path, Disk.Access.READ)) {
      List<LogHead> found = new ArrayList<>();
      List<StorageException> faults = new ArrayList<>();
      for (int slot = 0; slot < 2; slot++) {
        try {
          found.add(new LogHead(Commit.read(file, slot), slot, false, false));
        } catch (DamagedException | ForeignFileException e) {
          faults.add(e);
        }
      }
      if (found.isEmpty()) {
        throw faults.getFirst();
      }
      found.sort(
          Comparator.comparing(
              LogHead::commit,
              Comparator.comparingLong(Commit::records).thenComparingLong(Commit::confirmed)));
      LogHead later = found.getLast();
      LogHead earlier = found.getFirst();
      if (found.size() == 1) {
        // The other slot was being written, so this one's flush had ended; or it is damaged.
        return later;
      }
      if (earlier.commit.records() == later.commit.records()) {
        return new LogHead(later.commit, later.slot, true, false);
      }
      return hasArrived(file, later.commit)
          ? later
          : new LogHead(earlier.commit, earlier.slot, false, true);
    }
  }

  /**
   * Reads the slots of a log that another process may be writing. One reading may catch the later
   * slot torn, and the other just before it was overtaken; the next one then sees past both.
   */
  public static LogHead readLive(Disk disk, Path path) {
    for (int tries = 1; ; tries++) {
      try {
        LogHead first = read(disk, path);
        LogHead second = read(disk, path);
        return first.identity().equals(second.identity())
                && first.commit.records() > second.commit.records()
            ? first
            : second;
      } catch (DamagedException e) {
        if (tries == LIVE_TRIES) {
          throw e;
        }
      }
    }
  }

  /** Whether all the blocks that were flushed together with a commit are there. */
  private static boolean hasArrived(DiskFile file, Commit commit) {
    LogLayout layout = commit.identity().layout();
    long first = layout.blockOf(commit.confirmed());
    long end = layout.blockOf(commit.records());
    if (first < end && file.size() < (LogLayout.FIRST_BLOCK_PAGE + end) * Pages.BYTES) {
      return false;
    }
    try (Arena arena = Arena.ofConfined()) {
      Pages buffer = Pages.allocate(arena, Math.clamp(end - first, 1, VERIFIED_AT_ONCE));
      for (long block = first; block < end; block++) {
        int page = (int) ((block - first) % buffer.count());
        if (page == 0) {
          buffer.read(
              file,
              LogLayout.FIRST_BLOCK_PAGE + block,
              0,
              (int) Math.min(buffer.count(), end - block));
        }
        if (!buffer.isSealed(page, commit.identity().salt(block))) {
          return false;
        }
      }
    }
    return true;
  }

  public LogIdentity identity() {
    return commit.identity();
  }

  /** The length of the file up to the last committed block. */
  long pages() {
    return LogLayout.FIRST_BLOCK_PAGE + identity().layout().blockOf(commit.records());
  }
}
