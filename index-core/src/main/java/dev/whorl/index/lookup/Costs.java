package dev.whorl.index.lookup;

/** What a stream's lazy lookups have cost since its last choice, and what eager ones would have. */
public final class Costs {
  long extraVisits;
  double lazyReads;
  double eagerReads;

  /**
   * Notes a batch. Eager would have read the log once for each run and the table once for each run
   * and each miss, as far as the table is not in DRAM, and one after the other.
   */
  void addLazy(Batch batch, int misses) {
    lazyReads += batch.serialReads;
    eagerReads +=
        batch.windows + (double) (batch.windows + misses) * batch.tableLookups / batch.size;
  }

  void clear() {
    extraVisits = 0;
    lazyReads = 0;
    eagerReads = 0;
  }
}
