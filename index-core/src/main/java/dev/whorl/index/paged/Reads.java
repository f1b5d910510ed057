package dev.whorl.index.paged;

import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Pages;
import dev.whorl.device.io.ReadBatch;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.store.TableContext;

/** One wave of reads into a buffer, and what it costs. */
final class Reads {
  private final TableContext context;
  private final ReadBatch wave;
  private final int bucketPages;
  private final int inFlight;
  private int gapPages;

  Reads(PagedStore store, TableContext context, Pages buffer) {
    this.context = context;
    this.wave = new ReadBatch(buffer);
    this.bucketPages = store.bucketPages(context.device());
    this.inFlight = store.readsInFlight(context.device());
  }

  /** Sets whether reads within a bucket of each other become one, with the pages between them. */
  void joinNeighbours(boolean joins) {
    gapPages = joins ? bucketPages - 1 : 0;
  }

  void clear() {
    wave.clear();
  }

  int size() {
    return wave.size();
  }

  /** The file page at which the last read begins, or 0. */
  long lastStart() {
    return size() == 0 ? 0 : wave.firstPage(size() - 1);
  }

  /**
   * Asks for pages, and returns where the first will be in the buffer, or -1 if the wave is full.
   */
  int add(long first, long last) {
    return wave.add(first, last, gapPages);
  }

  /** Carries the wave out, and returns its number of reads. */
  int run(DiskFile file, Batch batch) {
    int count = wave.size();
    if (count > 0) {
      file.read(wave, inFlight);
      context.counts().add(Count.DEVICE_READS, count);
      batch.serialReads += Math.max(1, count / context.device().parallelSpeedup());
    }
    return count;
  }
}
