package dev.whorl.index.engine;

import dev.whorl.index.IndexStatistics;
import dev.whorl.index.Lookup;
import dev.whorl.index.Store;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.lookup.Counts;
import java.time.Duration;
import java.util.Map;

/** A reading of an index. */
record Statistics(
    Store store,
    Lookup lookup,
    String access,
    long size,
    long diskBytes,
    long memoryBytes,
    long filterRejections,
    long cacheHits,
    long deviceLookups,
    long deviceReads,
    long waited,
    long postLookupVisits,
    long postLookupHits,
    long lookupSwitches,
    int ringSize,
    int bucketThreshold,
    Map<Stage, Duration> times,
    long replayedRecords)
    implements IndexStatistics {
  static Statistics of(Keeper keeper, Generation generation) {
    Counts counts = keeper.setting().counts();
    return new Statistics(
        generation.log().identity().store(),
        Lookup.EAGER,
        generation.table().access(),
        generation.size(),
        keeper.setting().files().diskBytes(),
        generation.memoryBytes(),
        counts.sum(Count.FILTER_REJECTIONS),
        counts.sum(Count.CACHE_HITS),
        counts.sum(Count.DEVICE_LOOKUPS),
        counts.sum(Count.DEVICE_READS),
        0,
        0,
        0,
        0,
        0,
        0,
        Map.of(),
        keeper.replayedRecords());
  }

  @Override
  public Duration time(Stage stage) {
    return times.getOrDefault(stage, Duration.ZERO);
  }

  @Override
  public long lookups() {
    return filterRejections + cacheHits + deviceLookups + postLookupHits;
  }
}
