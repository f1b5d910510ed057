package dev.whorl.flashcache;

/** What a cache keeps. Later releases may add constants. */
public enum CachePolicy {
  /** Least recently used, without deduplication. */
  LRU,
  /** Megiddo and Modha's adaptive replacement, without deduplication. */
  ARC,
  /** LRU on addresses, and LRU on their distinct blocks. */
  D_LRU,
  /** ARC on addresses, which decides for their distinct blocks too. A scan does not flush it. */
  D_ARC,
  /** D-ARC with blocks compressed into large units, which are written and evicted whole. */
  CD_ARC,
  /** D-LRU with such units: the baseline for CD-ARC. */
  NITRO
}
