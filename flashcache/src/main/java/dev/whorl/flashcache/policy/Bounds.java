package dev.whorl.flashcache.policy;

import dev.whorl.device.io.AlignedDevice;
import dev.whorl.flashcache.CachePolicy;

/**
 * The sizes of the two caches.
 *
 * @param units how many units the Data Cache holds
 * @param unitBytes a block, or a write-evict unit of compressed blocks
 * @param addresses how many addresses the Metadata Cache holds
 */
public record Bounds(CachePolicy policy, int units, int unitBytes, int addresses) {
  public static final int BLOCK_BYTES = AlignedDevice.BLOCK_BYTES;
  static final int MAX_UNIT_BYTES = 2 << 20;
  static final int MAX_BLOCKS = 1 << 28;
  static final int MAX_ADDRESSES = 1 << 30;

  /** As many as fit in 4% of the cache's size on flash. */
  public static final double ADDRESSES_PER_BLOCK = 3.5;

  /** A small cache gets smaller units, so as to have this many. */
  private static final int FEWEST_UNITS = 64;

  /** Checks the numbers. */
  public Bounds {
    if (unitBytes < BLOCK_BYTES
        || unitBytes > (packs(policy) ? MAX_UNIT_BYTES : BLOCK_BYTES)
        || Integer.bitCount(unitBytes) != 1) {
      throw new IllegalArgumentException("a unit cannot have " + unitBytes + " bytes");
    }
    long blocks = (long) units * (unitBytes / BLOCK_BYTES);
    if (blocks < 1 || blocks > MAX_BLOCKS) {
      throw new IllegalArgumentException(
          "a cache holds from 1 to " + MAX_BLOCKS + " blocks, not " + blocks);
    }
    long fewest = fewestAddresses(policy, blocks);
    if (addresses < fewest || addresses > MAX_ADDRESSES) {
      throw new IllegalArgumentException(
          "this policy needs from %d to %d addresses for %d blocks, not %d"
              .formatted(fewest, MAX_ADDRESSES, blocks, addresses));
    }
  }

  /**
   * The bounds for so many blocks. With 0 addresses, or without deduplication, it chooses those.
   */
  public static Bounds of(CachePolicy policy, int blocks, int addresses) {
    int unitBlocks =
        packs(policy)
            ? Math.clamp(
                Integer.highestOneBit(blocks / FEWEST_UNITS), 1, MAX_UNIT_BYTES / BLOCK_BYTES)
            : 1;
    long chosen = addresses > 0 ? addresses : (long) (ADDRESSES_PER_BLOCK * blocks);
    return new Bounds(
        policy,
        blocks / unitBlocks,
        unitBlocks * BLOCK_BYTES,
        (int) (deduplicates(policy) ? chosen : fewestAddresses(policy, blocks)));
  }

  private static long fewestAddresses(CachePolicy policy, long blocks) {
    return switch (policy) {
      case LRU, D_LRU, NITRO -> blocks;
      case ARC, D_ARC, CD_ARC -> 2 * blocks;
    };
  }

  public static boolean deduplicates(CachePolicy policy) {
    return policy != CachePolicy.LRU && policy != CachePolicy.ARC;
  }

  private static boolean packs(CachePolicy policy) {
    return policy == CachePolicy.CD_ARC || policy == CachePolicy.NITRO;
  }

  public boolean deduplicates() {
    return deduplicates(policy);
  }

  /** Whether blocks are compressed, and share units. */
  public boolean packs() {
    return packs(policy);
  }

  /** The paper's C: the size of the Data Cache in uncompressed blocks. */
  public int blocks() {
    return units * (unitBytes / BLOCK_BYTES);
  }
}
