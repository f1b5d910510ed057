package dev.whorl.pipeline.container;

/**
 * The size at which a container is closed. It grows with the repository, so that a large one has
 * fewer files to list and to keep track of.
 */
public final class ContainerSize {
  public static final int SMALLEST_BYTES = 4 << 20;
  public static final int LARGEST_BYTES = 32 << 20;

  /** The size doubles at this many containers, and again whenever their number has doubled. */
  private static final long FIRST_DOUBLING = 16_384;

  /** A packer holds up to eight containers, and they may take a quarter of the heap. */
  private static final int HEAP_SHARE = 4 * 8;

  private ContainerSize() {}

  /** The size for a repository that has so many containers. */
  public static int of(long containers) {
    int doublings = Long.SIZE - Long.numberOfLeadingZeros(containers / FIRST_DOUBLING);
    return (int) Math.min(LARGEST_BYTES, (long) SMALLEST_BYTES << Math.min(doublings, Byte.SIZE));
  }

  /** The same, or less if this process's heap is small. */
  public static int affordable(long containers) {
    return affordable(containers, Runtime.getRuntime().maxMemory());
  }

  static int affordable(long containers, long heapBytes) {
    return Math.clamp(heapBytes / HEAP_SHARE, SMALLEST_BYTES, of(containers));
  }
}
