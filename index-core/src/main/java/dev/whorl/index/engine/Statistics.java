package dev.whorl.index.engine;

import dev.whorl.index.IndexStatistics;
import dev.whorl.index.Layout;
import dev.whorl.index.Lookup;
import dev.whorl.index.Store;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.paged.NoTableStore;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumMap;
import java.util.Map;

/** A reading of an index. */
record Statistics(
    Store store,
    Layout layout,
    Lookup lookup,
    String access,
    Path tableDirectory,
    long size,
    long diskBytes,
    long memoryBytes,
    int ringSize,
    int bucketThreshold,
    long replayedRecords,
    long deadRecords,
    Map<Count, Long> counts)
    implements IndexStatistics {
  static Statistics of(BaseIndex index, Generation generation, StreamBudget streams) {
    Map<Count, Long> counts = new EnumMap<>(Count.class);
    for (Count count : Count.values()) {
      counts.put(count, index.setting.counts().sum(count));
    }
    counts.merge(Count.DEVICE_LOOKUPS, index.calls.ownDeviceLookups(), Long::sum);
    if (index.setting.options().readOnly()) {
      counts.putAll(ActivityFile.read(generation.setting.files()));
    }
    LogIdentity identity = generation.log.identity();
    return new Statistics(
        identity.store(),
        identity.fast() ? Layout.FAST : Layout.COMPACT,
        streams.lookup(),
        access(generation),
        generation.setting.files().tableDirectory(),
        generation.size(),
        generation.setting.files().diskBytes(),
        generation.memoryBytes() + index.source.memoryBytes() + streams.memoryBytes(),
        streams.settings().ringSize(),
        streams.settings().bucketThreshold(),
        index.source.replayedRecords(),
        generation.dead.count(),
        Collections.unmodifiableMap(counts));
  }

  /** A reader without a table reports how the store's writer reaches the device. */
  private static String access(Generation generation) {
    return generation.setting.store() instanceof NoTableStore standIn && standIn.isMapped()
        ? standIn.mappedAccess(generation.setting.files().disk(), generation.setting.files().log())
        : generation.table.access();
  }

  @Override
  public long lookups() {
    return filterRejections() + cacheHits() + deviceLookups() + postLookupHits();
  }

  @Override
  public long filterRejections() {
    return count(Count.FILTER_REJECTIONS);
  }

  @Override
  public long cacheHits() {
    return count(Count.CACHE_HITS);
  }

  @Override
  public long deviceLookups() {
    return count(Count.DEVICE_LOOKUPS);
  }

  @Override
  public long deviceReads() {
    return count(Count.DEVICE_READS);
  }

  @Override
  public long waited() {
    return count(Count.WAITED);
  }

  @Override
  public long postLookupVisits() {
    return count(Count.POST_LOOKUP_VISITS);
  }

  @Override
  public long postLookupHits() {
    return count(Count.POST_LOOKUP_HITS);
  }

  @Override
  public long lookupSwitches() {
    return count(Count.LOOKUP_SWITCHES);
  }

  @Override
  public Duration time(Stage stage) {
    return Duration.ofNanos(
        count(
            switch (stage) {
              case FILTER -> Count.FILTER_NANOS;
              case CACHE -> Count.CACHE_NANOS;
              case DEVICE -> Count.DEVICE_NANOS;
              case POST_LOOKUP -> Count.POST_LOOKUP_NANOS;
            }));
  }

  @Override
  public long syncs() {
    return count(Count.SYNCS);
  }

  @Override
  public long merges() {
    return count(Count.MERGES);
  }

  @Override
  public long compactions() {
    return count(Count.COMPACTIONS);
  }

  @Override
  public Duration throttled() {
    return Duration.ofNanos(count(Count.THROTTLED_NANOS));
  }

  @Override
  public long bytesWritten() {
    return count(Count.LOG_BYTES_WRITTEN) + count(Count.TABLE_BYTES_WRITTEN);
  }

  private long count(Count count) {
    return counts.getOrDefault(count, 0L);
  }
}
