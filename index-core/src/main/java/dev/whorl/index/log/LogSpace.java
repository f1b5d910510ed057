package dev.whorl.index.log;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Pages;
import java.nio.file.Path;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The allocated end of the log file. A record is accepted only once its block has space, so a full
 * disk refuses the change, and never the sync that follows. A commit into allocated space also
 * spares the file system's journal.
 */
final class LogSpace {
  private static final int MIN_STEP_BLOCKS = 4;
  private static final int MAX_STEP_BLOCKS = 512;

  private final Disk disk;
  private final Path path;
  private final LogFile file;
  private final ReentrantLock extending = new ReentrantLock();
  private volatile long blocks;
  private volatile @Nullable DamagedException cut;

  LogSpace(Disk disk, Path path, LogFile file, long blocks) {
    this.disk = disk;
    this.path = path;
    this.file = file;
    this.blocks = blocks;
  }

  /** Blocks below this number have their space. */
  long blocks() {
    return blocks;
  }

  /** How far ahead space is taken: little for a small log, and a bounded write for a large one. */
  static int stepBlocks(long block) {
    return Math.clamp(block / 8, MIN_STEP_BLOCKS, MAX_STEP_BLOCKS);
  }

  /**
   * Allocates a step further unless this block has its space; on a nearly full disk, just up to it.
   */
  void cover(long block) {
    extending.lock();
    try {
      if (block >= blocks) {
        checkLength();
        if (block - blocks >= stepBlocks(block)) {
          // A batch that cannot fit must not take the room that smaller changes need.
          FullDisk.require(disk, path, (block + 1 - blocks) * Pages.BYTES);
        }
        try {
          extendTo(Math.max(block + 1, blocks + stepBlocks(block)));
        } catch (DiskFullException _) {
          extendTo(block + 1);
        }
      }
    } finally {
      extending.unlock();
    }
  }

  private void extendTo(long end) {
    try {
      file.extend(LogLayout.FIRST_BLOCK_PAGE + blocks, LogLayout.FIRST_BLOCK_PAGE + end);
    } catch (DiskFullException e) {
      throw FullDisk.measured(disk, path, (end - blocks) * Pages.BYTES, e);
    }
    blocks = end;
  }

  /**
   * Fails, now and from now on, if the file has been cut. A write past its end would hide that
   * behind a hole.
   */
  void checkLength() {
    long expected = (LogLayout.FIRST_BLOCK_PAGE + blocks) * Pages.BYTES;
    DamagedException known = cut;
    if (known == null) {
      if (file.file().reaches(expected)) {
        return;
      }
      cut =
          known =
              new DamagedException(
                  path.toString(),
                  "it was cut to "
                      + file.file().size()
                      + " bytes while it was open, and had "
                      + expected);
    }
    throw known;
  }
}
