package dev.whorl.index.lookup;

/** What an index counts. Every lookup ends in one of the first three. */
public enum Count {
  FILTER_REJECTIONS,
  CACHE_HITS,
  DEVICE_LOOKUPS,
  DEVICE_READS
}
