package dev.whorl.index.paged;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Pages;
import dev.whorl.index.cache.RunCache;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogLayout;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.lookup.Probe;
import dev.whorl.index.store.TableContext;
import java.util.Arrays;

/**
 * Looks for the keys of a batch in the log blocks that are their candidates, and prefetches the
 * neighbours of those.
 */
final class Confirmer implements Digest.Candidates {
  private static final int INDEX_BITS = 14;

  /** Marks a candidate of which only the block is known. */
  private static final long WHOLE_BLOCK = 1 << INDEX_BITS;

  private final TableContext context;
  private final Log log;
  private final LogLayout layout;
  private final Pages buffer;
  private final Reads reads;
  private final Probe probe = new Probe();

  /** A position, {@link #WHOLE_BLOCK} and the lookup's index, from the top down. */
  private long[] candidates = new long[4];

  /** By candidate: the first block that it reads, how many, and where in the buffer they go. */
  private long[] firstBlocks = new long[candidates.length];

  private int[] lengths = new int[candidates.length];
  private int[] places = new int[candidates.length];
  private int count;
  private boolean exactly;

  Confirmer(TableContext context, Pages buffer, Reads reads) {
    this.context = context;
    this.log = context.log();
    this.layout = log.layout();
    this.buffer = buffer;
    this.reads = reads;
  }

  /** Starts on a batch. With {@code onlyCandidates} no other block is read. */
  void begin(boolean onlyCandidates) {
    exactly = onlyCandidates;
    reads.joinNeighbours(!exactly);
    count = 0;
  }

  void addPosition(int lookup, long position) {
    add(position << (INDEX_BITS + 1) | lookup);
  }

  @Override
  public void addBlock(int lookup, long block) {
    long middle = block * layout.recordsPerBlock() + layout.recordsPerBlock() / 2;
    add(middle << (INDEX_BITS + 1) | WHOLE_BLOCK | lookup);
  }

  private void add(long candidate) {
    if (count == candidates.length) {
      candidates = Arrays.copyOf(candidates, 2 * count);
      firstBlocks = new long[2 * count];
      lengths = new int[2 * count];
      places = new int[2 * count];
    }
    candidates[count++] = candidate;
  }

  /** Tries all candidates, and forgets them. */
  void confirm(RunCache cache, Batch batch) {
    Sorting.sort(candidates, count);
    for (int from = 0, to; from < count; from = to) {
      reads.clear();
      to = from;
      while (to < count && plan(cache, batch, to)) {
        to++;
      }
      batch.logReads += reads.run(log.file().file(), batch);
      for (int k = from; k < to; k++) {
        if (lengths[k] > 0 && batch.positions[lookupOf(k)] < 0) {
          take(cache, batch, k);
        }
      }
    }
    count = 0;
  }

  /**
   * Plans the read for a candidate at position p and rank r: from p - r on, so that it covers the
   * whole ring. A candidate in DRAM is tried at once. Returns false when the wave is full.
   */
  private boolean plan(RunCache cache, Batch batch, int k) {
    int i = lookupOf(k);
    lengths[k] = 0;
    if (batch.positions[i] >= 0) {
      return true;
    }
    if (settles(cache.search(probe, from(k), to(k), batch.keys, batch.offsets[i]), batch, i)) {
      if (batch.size == 1 && batch.positions[i] >= 0) {
        cache.remind(batch.hashes[i], batch.positions[i]);
      }
      return true;
    }
    long block = layout.blockOf(positionOf(k));
    long first = block;
    long last = block;
    // With a fast table, lazy lookup finds out which blocks a ring needs, and guesses none.
    boolean sampled = batch.ringSize > 1 && context.devices().hasFastTable();
    if (batch.prefetches && !exactly && !sampled) {
      int most = maxWindowBlocks(cache);
      long ringStart = Math.max(0, positionOf(k) - batch.ranks[i]);
      first = Math.max(layout.blockOf(ringStart), block - most / 2);
      first = Math.max(first, Math.min(block, reads.lastStart() - LogLayout.FIRST_BLOCK_PAGE));
      while (first < block && cache.has(first)) {
        first++;
      }
      last =
          Math.min(
              Math.max(
                  layout.blockOf(ringStart + batch.ringSize - 1), block + windowBlocks(cache) - 1),
              first + most - 1);
      while (last > block && cache.has(last)) {
        last--;
      }
    }
    places[k] = reads.add(LogLayout.FIRST_BLOCK_PAGE + first, LogLayout.FIRST_BLOCK_PAGE + last);
    firstBlocks[k] = first;
    lengths[k] = (int) (last - first) + 1;
    return places[k] >= 0;
  }

  private void take(RunCache cache, Batch batch, int k) {
    int i = lookupOf(k);
    long block = layout.blockOf(positionOf(k));
    int page = places[k] + (int) (block - firstBlocks[k]);
    if (!log.isSound(block, buffer, page)) {
      throw log.damage(block);
    }
    // Scattered hits would only push runs out of the cache, unless the whole log fits.
    boolean keepsAll = batch.prefetches || log.tail().writtenBlocks() <= cache.capacity();
    if (!cache.has(block)) {
      batch.windows++;
      if (keepsAll) {
        keep(cache, firstBlocks[k], lengths[k], places[k], batch.ringSize > 1);
      }
    }
    long start = (long) page * Pages.BYTES;
    var _ =
        settles(
            cache.search(
                probe,
                buffer.segment(),
                start + layout.offsetOf(from(k)),
                from(k),
                to(k),
                batch.keys,
                batch.offsets[i]),
            batch,
            i);
    if (!keepsAll && batch.size == 1 && batch.positions[i] >= 0) {
      // A single key may be asked for again, or begin a run.
      cache.putFor(batch.hashes[i], batch.positions[i], buffer.segment(), start);
    }
  }

  private boolean settles(RunCache.Result result, Batch batch, int lookup) {
    if (result == RunCache.Result.FOUND) {
      batch.found(lookup, probe.position, probe.value);
    }
    return result != RunCache.Result.NOT_CACHED;
  }

  /** Reads at least a window, from a block on, into the cache. */
  void readAhead(RunCache cache, long block, long blocks) {
    int length =
        (int)
            Math.min(
                Math.clamp(blocks, windowBlocks(cache), maxWindowBlocks(cache)),
                log.tail().writtenBlocks() - block);
    while (length > 1 && cache.has(block + length - 1)) {
      length--;
    }
    context.counts().add(Count.DEVICE_READS, 1);
    try {
      log.file().read(LogLayout.FIRST_BLOCK_PAGE + block, buffer, length);
    } catch (StorageException _) {
      // A lookup that needs one of these blocks will meet the fault itself.
      return;
    }
    keep(cache, block, length, 0, false);
  }

  private void keep(RunCache cache, long first, int blocks, int page, boolean insist) {
    for (int i = 0; i < blocks; i++) {
      if (!cache.has(first + i) && log.isSound(first + i, buffer, page + i)) {
        cache.put(first + i, buffer.segment(), (long) (page + i) * Pages.BYTES, insist);
      }
    }
  }

  /**
   * The blocks to prefetch after a hit: what comes at half the price of the read itself, if the
   * cache has room for many such runs.
   */
  private int windowBlocks(RunCache cache) {
    return Math.clamp(
        Math.min(context.devices().log().pagesPerLatency() / 2, cache.capacity() / 16),
        1,
        maxWindowBlocks(cache));
  }

  private int maxWindowBlocks(RunCache cache) {
    return Math.max(1, Math.min(buffer.count(), cache.capacity() / 4));
  }

  private int lookupOf(int k) {
    return (int) candidates[k] & ((1 << INDEX_BITS) - 1);
  }

  private long positionOf(int k) {
    return candidates[k] >>> (INDEX_BITS + 1);
  }

  /** The first position that a candidate stands for. */
  private long from(int k) {
    return positionOf(k) - ((candidates[k] & WHOLE_BLOCK) == 0 ? 0 : layout.recordsPerBlock() / 2);
  }

  private long to(int k) {
    return Math.min(
        log.count(), from(k) + ((candidates[k] & WHOLE_BLOCK) == 0 ? 1 : layout.recordsPerBlock()));
  }
}
