package dev.whorl.pipeline.assembly;

/** What the recipe ahead wants of one container, or of one region. */
final class Stock {
  final Object key;
  int runs;

  /** What the cache would need for those of the runs that it lacks. */
  long uncachedBytes;

  /** The last pass over the recipe that chose to read it. */
  long pass;

  /** Whether the recipe ahead has needed more of this container than is cached at once. */
  boolean wasLong;

  Stock(Object key) {
    this.key = key;
  }
}
