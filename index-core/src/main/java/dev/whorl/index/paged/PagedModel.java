package dev.whorl.index.paged;

import dev.whorl.device.io.Pages;
import dev.whorl.index.cache.RunCache;
import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.calibration.Scenario;
import dev.whorl.index.calibration.TableEstimate;
import dev.whorl.index.filter.BloomFilter;
import dev.whorl.index.log.LogLayout;
import dev.whorl.index.memtable.Memtable;
import java.util.ArrayList;
import java.util.List;

/** Forecasts a {@link PagedTable} from the plan, the levels and the digests that it would have. */
final class PagedModel {
  /** A load is costed at so many sizes on the way. */
  private static final int LOAD_STAGES = 8;

  /** The filter, the cache's hints, a memtable, and a digest's buckets and its entry. */
  private static final int HIT_VISITS = 5;

  /** The filter and a memtable count as one: both places follow from the hash, so they overlap. */
  private static final int MISS_VISITS = 1;

  /** A miss, and the entry's way into a memtable and out of it. The filter is filled in order. */
  private static final int INSERT_VISITS = MISS_VISITS + 2;

  private final PagedStore store;
  private final Scenario scenario;
  private final LogLayout layout;
  private final DeviceProfile logDevice;
  private final DeviceProfile tableDevice;
  private final int mergePages;
  private final long bufferBytes;
  private final long budgetBytes;

  /** The mean number of reads for a key. */
  private record Cost(double table, double log) {}

  /** The table when it holds some number of keys. */
  private record State(
      MemoryPlan plan, long memoryBytes, boolean digestsFit, Cost hit, Cost miss) {}

  PagedModel(PagedStore store, Scenario scenario, long memoryBytes) {
    this.store = store;
    this.scenario = scenario;
    layout = scenario.layout();
    logDevice = scenario.devices().log();
    tableDevice = scenario.devices().table();
    mergePages = Buffers.maxPages(memoryBytes);
    bufferBytes = (long) (Workspaces.sharePages(store, memoryBytes) + mergePages) * Pages.BYTES;
    budgetBytes = memoryBytes - bufferBytes;
  }

  TableEstimate estimate() {
    long keys = scenario.keys();
    State full = stateAt(keys);
    long filterBytes = full.plan().filterBytes();
    long runBytes = (pagesOf(keys) + 1) * Pages.BYTES;
    return new TableEstimate(
        full.memoryBytes(),
        runBytes + filterBytes,
        // The last merge asks for an eighth more than its output, and a filter is saved beside the
        // old one.
        2 * runBytes + runBytes / 8 + 2 * filterBytes,
        filterBytes * Byte.SIZE >= keys * MemoryPlan.FILTER_BITS_PER_KEY,
        full.digestsFit(),
        full.hit().table() + full.hit().log(),
        full.miss().table() + full.miss().log(),
        new TableEstimate.Times(
            loadMicros(full),
            scenario.processorMicros(HIT_VISITS) + serialMicros(full.hit(), full.plan()),
            scenario.processorMicros(HIT_VISITS) + overlappedMicros(full.hit()),
            scenario.processorMicros(MISS_VISITS) + serialMicros(full.miss(), full.plan())));
  }

  private State stateAt(long keys) {
    long fenceBytes = pagesOf(keys) * Long.BYTES;
    // A plan lasts until it is full, so this undoes the headroom that a new one gets.
    long capacity = MemoryPlan.capacityFor(budgetBytes, keys - keys / 17);
    MemoryPlan plan =
        MemoryPlan.of(budgetBytes, capacity, false, layout)
            .within(budgetBytes - fenceBytes, layout);
    long allowance = Math.max(0, budgetBytes - plan.plannedBytes(layout) - fenceBytes);

    // The smallest runs get digests first, and a lookup reads the others from the largest down.
    long digestBytes = 0;
    double pagesPerHit = 0;
    double pagesPerMiss = 0;
    double falseCandidates = 0;
    double newerShare = 0;
    for (long run : runs(keys, plan.memtableEntries())) {
      long wanted = shapeOf(run).bytes(pagesOf(run));
      long given = Math.min(wanted, allowance - digestBytes);
      double undigested = 1 - (double) given / wanted;
      digestBytes += given;
      newerShare += (double) run / keys;
      pagesPerHit += undigested * newerShare;
      pagesPerMiss += undigested;
      falseCandidates += (1 - undigested) * shapeOf(run).falseCandidates();
    }

    long blocks = Math.ceilDiv(keys, layout.recordsPerBlock());
    long frames = Math.min(blocks, plan.cacheFrames());
    double uncached = 1 - (double) frames / blocks;
    double passed = falsePositives(plan, keys);
    long memtableBytes = 2 * Math.min(keys, plan.memtableEntries()) * Memtable.BYTES_PER_ENTRY;
    return new State(
        plan,
        plan.filterBytes()
            + memtableBytes
            + frames * RunCache.bytesPerFrame(layout)
            + digestBytes
            + fenceBytes
            + Math.min(bufferBytes, 2 * blocks * Pages.BYTES),
        // Digests are at their largest when a merge has left a single run.
        shapeOf(keys).bytes(pagesOf(keys)) <= allowance,
        new Cost(frames == blocks ? 0 : pagesPerHit, uncached * (1 + falseCandidates)),
        new Cost(passed * pagesPerMiss, passed * uncached * falseCandidates));
  }

  /** The keys of each run, the smallest first. A level below the top is half full on average. */
  private static List<Long> runs(long keys, int memtableEntries) {
    List<Long> runs = new ArrayList<>();
    long left = keys;
    for (long unit = memtableEntries; unit * Levels.RATIO <= left; unit *= Levels.RATIO) {
      runs.add(unit * (Levels.RATIO - 1) / 2);
      left -= runs.getLast();
    }
    runs.add(left);
    return runs;
  }

  private static double falsePositives(MemoryPlan plan, long keys) {
    long bytes = Math.max(BloomFilter.BLOCK_BYTES, plan.filterBytes());
    return Scenario.falsePositives(
        (double) keys * BloomFilter.BLOCK_BYTES / bytes,
        BloomFilter.BLOCK_BYTES * Byte.SIZE,
        new BloomFilter(bytes, plan.capacity()).probes());
  }

  /** On a device that seeks, a single read of the log takes in its neighbours too. */
  private double serialMicros(Cost reads, MemoryPlan plan) {
    int neighbours =
        store.bucketPages(logDevice) > 1
            ? Math.min(logDevice.pagesPerLatency() / 2, plan.cacheFrames() / 16)
            : 0;
    double logMicros =
        Scenario.pageMicros(logDevice)
            + Scenario.transferMicros(logDevice, (double) neighbours * Pages.BYTES);
    return reads.table() * Scenario.pageMicros(tableDevice) + reads.log() * logMicros;
  }

  private double overlappedMicros(Cost reads) {
    return reads.table() * Scenario.pageMicros(tableDevice) / tableDevice.parallelSpeedup()
        + reads.log() * Scenario.pageMicros(logDevice) / logDevice.parallelSpeedup();
  }

  /** Each new key is looked up, appended, flushed, and merged again and again. */
  private double loadMicros(State full) {
    double lookups = 0;
    for (int stage = 0; stage < LOAD_STAGES; stage++) {
      long keys = 1 + scenario.keys() * (2 * stage + 1) / (2 * LOAD_STAGES);
      lookups += overlappedMicros(stateAt(keys).miss()) / LOAD_STAGES;
    }
    // Each write but the flush has its read. Both pass through a part of the buffer.
    double bytes = (2 * writesPerEntry(full) - 1) * TablePage.ENTRY_BYTES;
    double passes = bytes / (mergePages / 3.0 * Pages.BYTES);
    return scenario.processorMicros(INSERT_VISITS)
        + lookups
        + scenario.logMicrosPerKey()
        + Scenario.transferMicros(tableDevice, bytes)
        + passes * tableDevice.readMicros();
  }

  /** A level that takes n merges writes an entry (n + 1) / 2 times. */
  private double writesPerEntry(State full) {
    int runsPerMerge = full.digestsFit() ? Levels.MAX_INPUTS - 1 : 1;
    double writes = 1;
    for (double units = (double) scenario.keys() / full.plan().memtableEntries();
        units >= 2;
        units /= Levels.RATIO) {
      writes += ((Math.min(units, Levels.RATIO) - 1) / runsPerMerge + 1) / 2;
    }
    return writes;
  }

  private Digest.Shape shapeOf(long keys) {
    return Digest.Shape.of(Run.empty(0, keys), layout);
  }

  private static long pagesOf(long keys) {
    return Math.ceilDiv(keys, TablePage.ENTRIES);
  }
}
