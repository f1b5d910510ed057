package dev.whorl.index.log;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Pages;
import java.nio.file.Path;

/**
 * How the pages of the log meet the device. Reads, a write, an extension and a sync may all run
 * side by side.
 */
public interface LogFile extends AutoCloseable {
  /** Opens a log file, of which the first {@code pages} are in use. */
  interface Opener {
    LogFile openLog(Disk disk, Path path, long pages);
  }

  DiskFile file();

  /** Reads {@code count} pages into the start of {@code into}. */
  void read(long page, Pages into, int count);

  /**
   * Overwrites {@code count} pages with those of {@code from}, starting at its page {@code first}.
   */
  void write(long page, Pages from, int first, int count);

  /**
   * Allocates the pages from the end of the file up to {@code toPage}, so that writing them cannot
   * fill the disk.
   */
  void extend(long fromPage, long toPage);

  /** Makes the commit slots, the given pages and the length durable, with one flush. */
  void sync(long fromPage, long toPage);

  @Override
  void close();
}
