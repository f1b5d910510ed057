package dev.whorl.index.log;

import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Pages;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.lookup.Counts;

/** Counts the bytes and the syncs that go to a log's file. */
record CountedLogFile(LogFile actual, Counts counts) implements LogFile {
  @Override
  public DiskFile file() {
    return actual.file();
  }

  @Override
  public void read(long page, Pages into, int count) {
    actual.read(page, into, count);
  }

  @Override
  public void write(long page, Pages from, int first, int count) {
    actual.write(page, from, first, count);
    counts.add(Count.LOG_BYTES_WRITTEN, (long) count * Pages.BYTES);
  }

  @Override
  public void extend(long fromPage, long toPage) {
    actual.extend(fromPage, toPage);
    counts.add(Count.LOG_BYTES_WRITTEN, (toPage - fromPage) * Pages.BYTES);
  }

  @Override
  public void sync(long fromPage, long toPage) {
    actual.sync(fromPage, toPage);
    counts.add(Count.SYNCS, 1);
  }

  @Override
  public void close() {
    actual.close();
  }
}
