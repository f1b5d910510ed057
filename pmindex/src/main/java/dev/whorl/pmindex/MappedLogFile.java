package dev.whorl.pmindex;

import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Pages;
import dev.whorl.index.log.LogFile;
import dev.whorl.index.log.LogLayout;
import java.lang.foreign.MemorySegment;

/**
 * A log that is written by stores to a mapping. On DAX a sync writes back just the cache lines that
 * changed, with no system call.
 */
final class MappedLogFile implements LogFile {
  private final MappedFile file;

  /** The bytes of the commit that was written last. Only a commit's leader uses these. */
  private long slotsFrom;

  private long slotsTo;

  MappedLogFile(MappedFile file) {
    this.file = file;
  }

  MappedFile mapped() {
    return file;
  }

  @Override
  public DiskFile file() {
    return file.file();
  }

  @Override
  public void read(long page, Pages into, int count) {
    for (int i = 0; i < count; i++) {
      long at = (page + i) * Pages.BYTES;
      MemorySegment.copy(
          file.segment(at),
          MappedFile.within(at),
          into.segment(),
          (long) i * Pages.BYTES,
          Pages.BYTES);
    }
    MappedFaults.raise();
  }

  @Override
  public void write(long page, Pages from, int first, int count) {
    for (int i = 0; i < count; i++) {
      long at = (page + i) * Pages.BYTES;
      MemorySegment.copy(
          from.segment(),
          (long) (first + i) * Pages.BYTES,
          file.segment(at),
          MappedFile.within(at),
          Pages.BYTES);
    }
    MappedFaults.raise();
    if (page < LogLayout.FIRST_BLOCK_PAGE) {
      slotsFrom = page * Pages.BYTES;
      slotsTo = (page + count) * Pages.BYTES;
    }
  }

  @Override
  public void extend(long fromPage, long toPage) {
    file.growTo(toPage * Pages.BYTES);
    if (file.isDax()) {
      // Writing cache lines back does not cover the file's length.
      file.file().sync();
    }
  }

  @Override
  public void sync(long fromPage, long toPage) {
    if (file.isDax()) {
      file.persist(fromPage * Pages.BYTES, toPage * Pages.BYTES);
      file.persist(slotsFrom, slotsTo);
    } else {
      file.file().sync();
    }
  }

  @Override
  public void close() {
    file.close();
  }
}
