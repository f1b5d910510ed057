package dev.whorl.index.paged;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Pages;
import dev.whorl.index.cache.RunCache;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.memtable.Memtable;
import dev.whorl.index.store.TableContext;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Looks a batch up on the device, through a buffer of its own. Memtables and digests name
 * candidates for free. Keys that those do not settle go through the other runs, the largest first:
 * a page each, and then the log again. Reads go in offset order, in waves that fit the buffer.
 */
final class Resolver implements AutoCloseable {
  private static final int INDEX_BITS = 15;

  private final AtomicBoolean taken = new AtomicBoolean(true);
  private final TableContext context;
  private final Pages buffer;
  private final Reads reads;
  private final Confirmer confirmer;
  private final Batch single = new Batch();

  /** By lookup: a bit for each of the first 64 runs that a digest has answered for. */
  private final long[] digested = new long[Batch.CAPACITY];

  /** The lookups that need a page: the hash above the lookup's index. */
  private final long[] order = new long[Batch.CAPACITY];

  private final int[] places = new int[Batch.CAPACITY];

  Resolver(PagedStore store, TableContext context, Pages buffer) {
    this.context = context;
    this.buffer = buffer;
    this.reads = Reads.ofTable(store, context, buffer);
    this.confirmer = new Confirmer(context, buffer, Reads.ofLog(store, context, buffer));
  }

  boolean isFree() {
    return !taken.get();
  }

  boolean tryTake() {
    return taken.compareAndSet(false, true);
  }

  /** Releases this for the next caller. */
  @Override
  public void close() {
    taken.set(false);
  }

  int pages() {
    return buffer.count();
  }

  Pages buffer() {
    return buffer;
  }

  /** A batch for a caller with one key. */
  Batch single() {
    return single;
  }

  /** Reads at least a window of the log, from a block on, into the cache. */
  void readAhead(RunCache cache, long block, long blocks) {
    confirmer.readAhead(cache, block, blocks);
  }

  /** Sets the position and value of every key in the batch that the index has. */
  void resolve(PagedFinder view, Batch batch) {
    try {
      resolve(view, batch, false);
    } catch (StorageException _) {
      // The bad block may be only a neighbour, or a digest's false candidate.
      resolve(view, batch, true);
    }
  }

  private void resolve(PagedFinder view, Batch batch, boolean exactly) {
    reads.joinNeighbours(!exactly);
    confirmer.begin(exactly);
    for (int i = 0; i < batch.size; i++) {
      if (batch.positions[i] < 0) {
        askMemory(view, batch.hashes[i], i, exactly);
      }
    }
    confirmer.confirm(view.cache, batch);
    for (int run = 0; run < view.runs.length; run++) {
      askPages(view, run, batch);
      confirmer.confirm(view.cache, batch);
    }
  }

  private void askMemory(PagedFinder view, long hash, int lookup, boolean exactly) {
    Memtable memtables = view.memtables();
    for (long position = memtables.newest(hash, context.log().count());
        position >= 0;
        position = memtables.newest(hash, position)) {
      if (!context.dead().contains(position)) {
        confirmer.addPosition(lookup, position);
      }
    }
    digested[lookup] = 0;
    long shortHash = TablePage.shortHash(hash);
    for (int run = 0; !exactly && run < Math.min(view.runs.length, Long.SIZE); run++) {
      Segment segment = view.runs[run].segmentOf(shortHash);
      Digest digest = segment == null ? null : segment.digest;
      if (segment != null && digest != null) {
        digest.find(segment.pageOf(shortHash), shortHash, lookup, confirmer);
        digested[lookup] |= 1L << run;
      }
    }
  }

  private void askPages(PagedFinder view, int number, Batch batch) {
    Run run = view.runs[number];
    int count = 0;
    for (int i = 0; i < batch.size; i++) {
      long hash = TablePage.shortHash(batch.hashes[i]);
      if (batch.positions[i] < 0
          && (number >= Long.SIZE || (digested[i] >>> number & 1) == 0)
          && run.segmentOf(hash) != null) {
        order[count++] = hash << INDEX_BITS | i;
      }
    }
    Sorting.sort(order, count);
    for (int from = 0, to; from < count; from = to) {
      RunFile file = segmentOf(run, from).file;
      reads.clear();
      for (to = from; to < count && segmentOf(run, to).file == file; to++) {
        Segment segment = segmentOf(run, to);
        int page = segment.filePage(segment.pageOf(order[to] >>> INDEX_BITS));
        places[to] = reads.add(page, page);
        if (places[to] < 0) {
          break;
        }
      }
      try {
        batch.tableReads += reads.run(file.file, batch);
      } catch (DamagedException _) {
        throw file.cut();
      }
      view.table.digests.notePageReads(reads.size());
      for (int k = from; k < to; k++) {
        searchPage(segmentOf(run, k), k);
      }
    }
    batch.tableLookups += count;
  }

  private Segment segmentOf(Run run, int k) {
    return Objects.requireNonNull(run.segmentOf(order[k] >>> INDEX_BITS));
  }

  private void searchPage(Segment segment, int k) {
    long hash = order[k] >>> INDEX_BITS;
    segment.verify(segment.pageOf(hash), buffer, places[k]);
    long page = (long) places[k] * Pages.BYTES;
    for (long position = context.log().count();
        (position = TablePage.candidate(buffer.segment(), page, hash, position, context.dead()))
            >= 0; ) {
      confirmer.addPosition((int) order[k] & ((1 << INDEX_BITS) - 1), position);
    }
  }
}
