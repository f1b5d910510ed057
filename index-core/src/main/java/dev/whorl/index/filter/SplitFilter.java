package dev.whorl.index.filter;

/**
 * The filter of one view. While the filter grows, hashes of 48 bits below the boundary have moved
 * to the new one.
 */
public record SplitFilter(BloomFilter below, long boundary, BloomFilter above) {
  /** One past the greatest hash. */
  public static final long END = 1L << 48;

  /** A filter that is not growing. */
  public static SplitFilter whole(BloomFilter filter) {
    return new SplitFilter(filter, END, filter);
  }

  public boolean isGrowing() {
    return boundary < END;
  }

  public boolean mightContain(long hash) {
    return (hash < boundary ? below : above).mightContain(hash);
  }

  public void add(long hash) {
    (hash < boundary ? below : above).add(hash);
  }

  public long memoryBytes() {
    return below.memoryBytes() + (isGrowing() ? above.memoryBytes() : 0);
  }
}
