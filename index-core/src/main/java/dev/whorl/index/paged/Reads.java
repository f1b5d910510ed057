package dev.whorl.index.paged;

import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Pages;
import dev.whorl.device.io.ReadBatch;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.lookup.Counts;
import dev.whorl.index.store.TableContext;

/** One wave of reads from one device into a buffer, and what it costs. */
final class Reads {
  private final Counts counts;
  private final ReadBatch wave;
  private final int bucketPages;
  private final int inFlight;
  private final double speedup;
  private final double weight;
  private int gapPages;

  private Reads(
      PagedStore store, TableContext context, Pages buffer, DeviceProfile device, int bucketPages) {
    this.counts = context.counts();
    this.wave = new ReadBatch(buffer);
    this.bucketPages = bucketPages;
    this.inFlight = store.readsInFlight(device);
    this.speedup = device.parallelSpeedup();
    this.weight = device.readMicros() / context.devices().log().readMicros();
  }

  static Reads ofLog(PagedStore store, TableContext context, Pages buffer) {
    DeviceProfile device = context.devices().log();
    return new Reads(store, context, buffer, device, store.bucketPages(device));
  }

  static Reads ofTable(PagedStore store, TableContext context, Pages buffer) {
    return new Reads(
        store,
        context,
        buffer,
        context.devices().table(),
        store.tableBucketPages(context.devices()));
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
      counts.add(Count.DEVICE_READS, count);
      batch.serialReads += weight * Math.max(1, count / speedup);
    }
    return count;
  }
}
