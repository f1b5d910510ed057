package dev.whorl.pmindex;

import dev.whorl.device.io.Pages;
import dev.whorl.index.log.LogFile;
import dev.whorl.index.log.LogLayout;
import java.lang.foreign.MemorySegment;

/**
 * A log that is written by stores to a mapping, and synced by writing back just the range that
 * changed.
 */
final class MappedLogFile implements LogFile {
  private static final long COMMITS_END = (long) LogLayout.FIRST_BLOCK_PAGE * Pages.BYTES;
  private static final long GROWTH_BYTES = 1L << MappedFile.MIN_CHUNK_SHIFT;

  private final MappedFile file;
  private boolean commitsDirty;
  private long syncedEnd;
  private long writtenEnd;

  MappedLogFile(MappedFile file) {
    this.file = file;
    this.syncedEnd = file.size();
    this.writtenEnd = file.size();
  }

  MappedFile mapped() {
    return file;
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
  }

  @Override
  public void write(long page, Pages from, int count) {
    for (int i = 0; i < count; i++) {
      long at = (page + i) * Pages.BYTES;
      if (at >= file.size()) {
        file.growTo((at / GROWTH_BYTES + 1) * GROWTH_BYTES);
      }
      MemorySegment.copy(
          from.segment(),
          (long) i * Pages.BYTES,
          file.segment(at),
          MappedFile.within(at),
          Pages.BYTES);
      commitsDirty |= at < COMMITS_END;
      writtenEnd = Math.max(writtenEnd, at + Pages.BYTES);
    }
  }

  @Override
  public void sync() {
    file.syncGrowth();
    file.persist(syncedEnd, writtenEnd);
    syncedEnd = writtenEnd;
    if (commitsDirty) {
      file.persist(0, COMMITS_END);
      commitsDirty = false;
    }
  }

  @Override
  public void close() {
    file.close();
  }
}
