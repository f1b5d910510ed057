package dev.whorl.index.log;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Pages;
import java.nio.file.Path;

/** A log that is read and written by system calls. */
public record PlainLogFile(DiskFile file) implements LogFile {
  /** Opens a log through the page cache, which works whatever its store. */
  public static LogFile open(Disk disk, Path path, long pages) {
    return new PlainLogFile(disk.open(path, Disk.Access.UPDATE));
  }

  @Override
  public void read(long page, Pages into, int count) {
    into.read(file, page, 0, count);
  }

  @Override
  public void write(long page, Pages from, int first, int count) {
    from.write(file, page, first, count);
  }

  @Override
  public void extend(long fromPage, long toPage) {
    Zeros.write(file, fromPage * Pages.BYTES, toPage * Pages.BYTES);
  }

  @Override
  public void sync(long fromPage, long toPage) {
    file.sync();
  }

  @Override
  public void close() {
    file.close();
  }
}
