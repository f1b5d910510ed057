package dev.whorl.index.paged;

import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Pages;
import dev.whorl.device.io.ReadBatch;
import dev.whorl.index.cache.FrameCache;
import dev.whorl.index.cache.RunCache;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogLayout;
import dev.whorl.index.log.PlainLogFile;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.lookup.Counts;
import dev.whorl.index.store.TableContext;
import java.util.Arrays;

/**
 * Looks a batch up on the device. First it reads the table pages, for a candidate position each;
 * then the log, to confirm the candidates and to prefetch their neighbours. Both go in offset
 * order, in waves that fit the buffer. A candidate that the log refutes, because two keys share 48
 * bits of hash, costs another round.
 */
final class Resolver {
  private static final int INDEX_BITS = 15;
  private static final long CLOSED = -1;

  /** Every SSD queues this many reads, though a brief calibration may not have seen it. */
  private static final int SSD_QUEUE = 32;

  private final Log log;
  private final LogLayout layout;
  private final DeadRecords dead;
  private final DeviceProfile device;
  private final DiskFile logFile;
  private final PageFile table;
  private final Tiers tiers;
  private final Counts counts;
  private final Pages buffer;
  private final ReadBatch reads;
  private final int readsInFlight;

  /** By lookup: the position to confirm, or which was last refuted. */
  private final long[] candidates = new long[Batch.CAPACITY];

  /** The lookups that need a read: an offset above the lookup's index. */
  private final long[] order = new long[Batch.CAPACITY];

  /**
   * By lookup: the table page or the first log block that it reads, how many, and where in the
   * buffer they go.
   */
  private final long[] wanted = new long[Batch.CAPACITY];

  private final int[] lengths = new int[Batch.CAPACITY];
  private final int[] places = new int[Batch.CAPACITY];

  Resolver(TableContext context, PageFile table, Tiers tiers, Pages buffer, Counts counts) {
    this.log = context.log();
    this.layout = log.layout();
    this.dead = context.dead();
    this.device = context.device();
    this.logFile = ((PlainLogFile) log.file()).file();
    this.table = table;
    this.tiers = tiers;
    this.counts = counts;
    this.buffer = buffer;
    this.reads = new ReadBatch(buffer);
    boolean queues = table.bucketPages() == 1 && device.medium() == DeviceProfile.Medium.DIRECT;
    this.readsInFlight = Math.max(device.readsInFlight(), queues ? SSD_QUEUE : 1);
  }

  /** Sets the position and value of every key in the batch that the index has. */
  void resolve(Batch batch) {
    Arrays.fill(candidates, 0, batch.size, Long.MAX_VALUE);
    do {
      findCandidates(batch);
    } while (confirm(batch));
  }

  /** Reads the log from a block on into the cache. */
  void readAhead(long block, int blocks) {
    int length = (int) Math.min(Math.min(blocks, maxWindowBlocks()), log.writtenBlocks() - block);
    while (length > 1 && tiers.runs().has(block + length - 1)) {
      length--;
    }
    buffer.read(logFile, LogLayout.FIRST_BLOCK_PAGE + block, 0, length);
    counts.add(Count.DEVICE_READS, 1);
    cache(block, length, 0);
  }

  /**
   * The blocks to prefetch after a hit: what comes at half the price of the read itself, if the
   * cache has room for many such runs.
   */
  int windowBlocks() {
    return Math.clamp(
        Math.min(device.pagesPerLatency() / 2, tiers.runs().capacity() / 16), 1, maxWindowBlocks());
  }

  private int maxWindowBlocks() {
    return Math.max(1, Math.min(buffer.count(), tiers.runs().capacity() / 4));
  }

  private void findCandidates(Batch batch) {
    int count = 0;
    synchronized (tiers) {
      for (int i = 0; i < batch.size; i++) {
        if (candidates[i] != CLOSED && !findInMemory(i, TablePage.shortHash(batch.hashes[i]))) {
          order[count++] = ((long) Fences.pageOf(wanted[i]) << INDEX_BITS) | i;
        }
      }
    }
    Sorting.sort(order, count);
    for (int from = 0, to; from < count; from = to) {
      reads.clear();
      for (to = from; to < count; to++) {
        int i = indexOf(order[to]);
        places[i] =
            reads.add(Fences.pageOf(wanted[i]), Fences.pageOf(wanted[i]), table.bucketPages() - 1);
        if (places[i] < 0) {
          break;
        }
      }
      batch.tableReads += read(table.file(), batch);
      searchPages(batch, from, to);
    }
  }

  /** Pending entries are newer than the table's, so candidates come in falling order. */
  private boolean findInMemory(int i, long hash) {
    long pending = tiers.pending().candidate(hash, candidates[i]);
    wanted[i] = pending >= 0 ? PageFile.NOWHERE : table.locate(hash);
    if (wanted[i] == PageFile.NOWHERE) {
      candidates[i] = pending;
      return true;
    }
    int frame = tiers.pages().find(wanted[i]);
    if (frame >= 0) {
      candidates[i] =
          TablePage.candidate(
              tiers.pages().segment(frame), FrameCache.offset(frame), hash, candidates[i], dead);
    }
    return frame >= 0;
  }

  private void searchPages(Batch batch, int from, int to) {
    boolean readWhole;
    synchronized (tiers) {
      for (int k = from; k < to; k++) {
        int i = indexOf(order[k]);
        PageReader.verify(table.file(), wanted[i], buffer, places[i]);
        candidates[i] =
            TablePage.candidate(
                buffer.segment(),
                (long) places[i] * Pages.BYTES,
                TablePage.shortHash(batch.hashes[i]),
                candidates[i],
                dead);
        if (tiers.pages().find(wanted[i]) < 0) {
          tiers.pages().put(wanted[i], buffer, places[i]);
        }
      }
      batch.tableLookups += to - from;
      readWhole = tiers.shouldReadWholeTable(reads.size());
    }
    if (readWhole) {
      readWholeTable();
    }
  }

  private void readWholeTable() {
    counts.add(Count.DEVICE_READS, Math.ceilDiv(table.pageCount(), buffer.count()));
    PageReader.forEachPage(
        table,
        buffer,
        reader -> {
          synchronized (tiers) {
            tiers.pages().put(reader.address(), reader.buffer(), reader.page());
          }
        });
  }

  /** Confirms the candidates, and returns whether any was refuted. */
  private boolean confirm(Batch batch) {
    int count = 0;
    for (int i = 0; i < batch.size; i++) {
      if (candidates[i] != CLOSED) {
        order[count++] = (candidates[i] << INDEX_BITS) | i;
      }
    }
    Sorting.sort(order, count);
    for (int from = 0, to; from < count; from = to) {
      reads.clear();
      synchronized (tiers) {
        to = from;
        while (to < count && planWindow(batch, indexOf(order[to]))) {
          to++;
        }
      }
      batch.logReads += read(logFile, batch);
      synchronized (tiers) {
        for (int k = from; k < to; k++) {
          int i = indexOf(order[k]);
          if (lengths[i] > 0) {
            takeWindow(batch, i);
          }
        }
      }
    }
    for (int k = 0; k < count; k++) {
      if (candidates[indexOf(order[k])] != CLOSED) {
        return true;
      }
    }
    return false;
  }

  /**
   * Plans the read for a candidate at position p and rank r: from p - r on, so that it covers the
   * whole ring. A candidate in DRAM is confirmed at once. Returns false when the wave is full.
   */
  private boolean planWindow(Batch batch, int i) {
    RunCache runs = tiers.runs();
    long position = candidates[i];
    long block = layout.blockOf(position);
    lengths[i] = 0;
    if (runs.has(block)) {
      compare(batch, i, runs.valueAt(position, batch.keys, batch.offsets[i]));
      return true;
    }
    long ringStart = Math.max(0, position - batch.ranks[i]);
    long first = Math.max(layout.blockOf(ringStart), block - maxWindowBlocks() / 2);
    long last =
        batch.prefetches
            ? Math.max(layout.blockOf(ringStart + batch.ringSize - 1), block + windowBlocks() - 1)
            : block;
    if (reads.size() > 0) {
      first =
          Math.max(
              first,
              Math.min(block, reads.firstPage(reads.size() - 1) - LogLayout.FIRST_BLOCK_PAGE));
    }
    while (runs.has(first)) {
      first++;
    }
    last = Math.min(last, first + maxWindowBlocks() - 1);
    while (runs.has(last)) {
      last--;
    }
    places[i] =
        reads.add(
            LogLayout.FIRST_BLOCK_PAGE + first,
            LogLayout.FIRST_BLOCK_PAGE + last,
            table.bucketPages() - 1);
    wanted[i] = first;
    lengths[i] = (int) (last - first) + 1;
    return places[i] >= 0;
  }

  private void takeWindow(Batch batch, int i) {
    long position = candidates[i];
    int page = places[i] + (int) (layout.blockOf(position) - wanted[i]);
    if (tiers.runs().has(layout.blockOf(position))) {
      // An earlier window of this wave has brought it in.
      compare(batch, i, tiers.runs().valueAt(position, batch.keys, batch.offsets[i]));
      return;
    }
    // The scattered hits of a batch would only push runs out of the cache, unless the whole log
    // fits.
    if (batch.prefetches || batch.size == 1 || log.writtenBlocks() <= tiers.runs().capacity()) {
      cache(wanted[i], lengths[i], places[i]);
    } else {
      log.verify(wanted[i], buffer, page);
    }
    batch.windows++;
    long at = (long) page * Pages.BYTES + layout.offsetOf(position);
    boolean same = log.keys().equal(batch.keys, batch.offsets[i], buffer.segment(), at);
    compare(batch, i, same ? layout.value(buffer.segment(), at) : -1);
  }

  private void cache(long first, int blocks, int page) {
    for (int i = 0; i < blocks; i++) {
      if (!tiers.runs().has(first + i)) {
        log.verify(first + i, buffer, page + i);
        tiers.runs().put(first + i, buffer, page + i);
      }
    }
  }

  /**
   * Closes a lookup whose candidate turned out to hold its key with this value, or -1 if it did
   * not.
   */
  private void compare(Batch batch, int i, long value) {
    if (value >= 0) {
      batch.found(i, candidates[i], value);
      candidates[i] = CLOSED;
    }
  }

  private int read(DiskFile file, Batch batch) {
    int count = reads.size();
    if (count > 0) {
      file.read(reads, readsInFlight);
      counts.add(Count.DEVICE_READS, count);
      batch.serialReads += Math.max(1, count / device.parallelSpeedup());
    }
    return count;
  }

  private static int indexOf(long ordered) {
    return (int) ordered & ((1 << INDEX_BITS) - 1);
  }
}
