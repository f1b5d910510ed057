package dev.whorl.index.log;

import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Pages;

/** A log that is read and written by system calls. */
public record PlainLogFile(DiskFile file) implements LogFile {
  @Override
  public void read(long page, Pages into, int count) {
    into.read(file, page, 0, count);
  }

  @Override
  public void write(long page, Pages from, int count) {
    from.write(file, page, 0, count);
  }

  @Override
  public void sync() {
    file.sync();
  }

  @Override
  public void close() {
    file.close();
  }
}
