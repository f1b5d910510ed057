package dev.whorl.index.paged;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.Pages;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.filter.BloomFilter;
import dev.whorl.index.log.FullDisk;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogMark;
import dev.whorl.index.log.LogScanner;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.store.TableContext;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The saved copy of a table's filter, which spares opening the reading of all runs. It is written
 * in steps while keys are added, and apart from checkpoints: one that is newer has every key that
 * still lives, and one that is older catches up from the log.
 */
final class FilterFile implements AutoCloseable {
  private static final Frame FRAME = new Frame("IFLT", 2, "a Whorl index filter");
  private static final String SUFFIX = ".filter";
  private static final int STEP_BYTES = 2 << 20;
  private static final long UNSAVED = -1;

  private final TableContext context;

  /** The file has all keys below this position. */
  private long covered = UNSAVED;

  private @Nullable StateWriter out;
  private long covering;
  private long writtenBytes;

  FilterFile(TableContext context) {
    this.context = context;
  }

  boolean exists() {
    return covered != UNSAVED;
  }

  boolean isBeingWritten() {
    return out != null;
  }

  /** The records that opening would have to add, in a table that has so many. */
  long lag(long records) {
    return records - covered;
  }

  /**
   * Loads the filter for a table of so many records. One that does not fit the budget is left to be
   * filled anew.
   */
  TableFilter load(long records, long maxBytes) {
    Log log = context.log();
    try (StateReader in =
        StateReader.open(
            context.disk(), context.path(SUFFIX), FRAME, log.identity().generation())) {
      covered = in.getLong(log.count());
      long capacity = Math.max(1, in.getLong(4 * log.count() + (1 << 20)));
      long added = in.getLong(Long.MAX_VALUE);
      long bytes = in.getLong(Long.MAX_VALUE);
      if (bytes > maxBytes || bytes == 0 || bytes % BloomFilter.BLOCK_BYTES != 0) {
        return TableFilter.unknown();
      }
      TableFilter filter = new TableFilter(TableFilter.allocate(bytes, capacity), added);
      try {
        for (long at = 0; at < bytes; ) {
          MemorySegment piece = filter.split().below().bytesAt(at, bytes);
          in.get(piece);
          at += piece.byteSize();
        }
        if (in.version() > 1 && !LogMark.load(in).fits(log)) {
          throw in.fault("belongs to another copy of the log");
        }
        catchUp(filter, records);
        return filter;
      } catch (RuntimeException e) {
        filter.close();
        if (e instanceof DamagedException) {
          // The runs still have the hashes of a damaged block.
          return TableFilter.unknown();
        }
        throw e;
      }
    }
  }

  private void catchUp(TableFilter filter, long records) {
    if (covered < records) {
      try (LogScanner scanner = new LogScanner(context.log(), context.bufferPages())) {
        scanner.scan(
            covered,
            records,
            (position, block, offset) -> {
              if (!context.dead().contains(position)) {
                filter.add(TablePage.shortHash(context.log().keys().hash(block, offset)));
              }
            });
      }
    }
  }

  /** Writes some more of a filter that is not growing, and has all keys below a position. */
  void write(TableFilter filter, long records) {
    BloomFilter bits = filter.split().below();
    try {
      StateWriter file = out != null ? out : begin(filter, records);
      for (long limit = Math.min(bits.bytes(), writtenBytes + STEP_BYTES); writtenBytes < limit; ) {
        MemorySegment piece = bits.bytesAt(writtenBytes, limit - writtenBytes);
        file.put(piece);
        writtenBytes += piece.byteSize();
        context.counts().add(Count.TABLE_BYTES_WRITTEN, piece.byteSize());
      }
      if (writtenBytes == bits.bytes()) {
        // The filter lacks removed keys, so their removal must not be lost.
        LogMark.commit(context.log()).save(file);
        GradualDeletion.unlink(context.disk(), context.path(SUFFIX), file::install).run();
        covered = covering;
        close();
      }
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  private StateWriter begin(TableFilter filter, long records) {
    BloomFilter bits = filter.split().below();
    Path path = context.path(SUFFIX);
    FullDisk.require(context.disk(), path, bits.bytes() + Pages.BYTES);
    StateWriter file =
        new StateWriter(
            context.disk(),
            path,
            FRAME,
            context.log().identity().generation(),
            Math.clamp(bits.bytes() / Pages.BYTES, 1, context.bufferPages()));
    out = file;
    covering = records;
    writtenBytes = 0;
    file.putLong(records);
    file.putLong(bits.capacity());
    file.putLong(filter.added());
    file.putLong(bits.bytes());
    return file;
  }

  @Override
  public void close() {
    try (StateWriter _ = out) {
      out = null;
    }
  }
}
