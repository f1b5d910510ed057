package dev.whorl.flashcache.flash;

import dev.whorl.device.io.DiskFile;
import dev.whorl.flashcache.CachePolicy;
import dev.whorl.flashcache.policy.Bounds;
import dev.whorl.flashcache.policy.SavedPolicy;

/**
 * How a cache's size is spent. The flash has a few more units than the Data Cache, for those that
 * were evicted but are still pinned.
 *
 * @param units how many the flash has
 */
public record Layout(Bounds bounds, int units) {
  private static final long MIN_BYTES = 256 << 10;
  private static final long MAX_BYTES = 1L << 40;

  /** The headers of the files. */
  private static final int FIXED_BYTES = 4 * DiskFile.PAGE_BYTES;

  /** For each block: its unit's rank, and its share of the log of dirty addresses. */
  private static final int BYTES_PER_BLOCK = 16;

  /** A ghost of ARC has no content. */
  private static final int ARC_BYTES_PER_BLOCK = SavedPolicy.MAX_BYTES_PER_ADDRESS + 12;

  // What the tables take on the heap when they are full, with room for growing them.
  private static final int HEAP_PER_ADDRESS = 112;
  private static final int HEAP_PER_UNIT = 32;

  /** Checks the units. */
  public Layout {
    if (units <= bounds.units() || units > 2L * bounds.units() + 2) {
      throw new IllegalArgumentException(units + " units do not suit " + bounds);
    }
  }

  /** Divides a size between blocks and metadata. With 0 addresses it chooses those. */
  public static Layout of(CachePolicy policy, long sizeBytes, int addresses) {
    if (sizeBytes < MIN_BYTES || sizeBytes > MAX_BYTES) {
      throw new IllegalArgumentException(
          "a cache takes from 256 KiB to 1 TiB, not " + sizeBytes + " bytes");
    }
    double rest = (double) (sizeBytes - FIXED_BYTES);
    double perBlock = Bounds.BLOCK_BYTES + BYTES_PER_BLOCK;
    if (!Bounds.deduplicates(policy)) {
      perBlock +=
          policy == CachePolicy.ARC ? ARC_BYTES_PER_BLOCK : SavedPolicy.MAX_BYTES_PER_ADDRESS;
    } else if (addresses == 0) {
      perBlock += Bounds.ADDRESSES_PER_BLOCK * SavedPolicy.MAX_BYTES_PER_ADDRESS;
    } else {
      rest -= (double) addresses * SavedPolicy.MAX_BYTES_PER_ADDRESS;
    }
    if (rest < sizeBytes / 2.0) {
      throw new IllegalArgumentException(addresses + " addresses would take half of the cache");
    }
    Bounds all = Bounds.of(policy, (int) (rest / perBlock), addresses);
    int held = all.units() - Math.max(2, all.units() / 128);
    int blocks = held * (all.unitBytes() / Bounds.BLOCK_BYTES);
    int bound = Bounds.of(policy, blocks, addresses).addresses();
    return new Layout(new Bounds(policy, held, all.unitBytes(), bound), all.units());
  }

  public int spareUnits() {
    return units - bounds.units();
  }

  /** Refuses now what would run out of memory once the cache has filled. */
  public void requireHeap() {
    long needed = (long) HEAP_PER_ADDRESS * bounds.addresses() + (long) HEAP_PER_UNIT * units;
    if (needed > Runtime.getRuntime().maxMemory()) {
      throw new IllegalArgumentException(
          "a cache of this size needs up to %d MiB of heap, and the limit is %d MiB"
              .formatted(needed >> 20, Runtime.getRuntime().maxMemory() >> 20));
    }
  }
}
