package dev.whorl.index.lookup;

/** What an index counts. Every lookup ends in one of the first four. */
public enum Count {
  FILTER_REJECTIONS,
  CACHE_HITS,
  DEVICE_LOOKUPS,
  POST_LOOKUP_HITS,
  DEVICE_READS,
  WAITED,
  POST_LOOKUP_VISITS,
  LOOKUP_SWITCHES,
  TABLE_BYTES_WRITTEN,
  FILTER_NANOS,
  CACHE_NANOS,
  DEVICE_NANOS,
  POST_LOOKUP_NANOS
}
