package dev.whorl.flashcache;

import dev.whorl.flashcache.policy.Bounds;
import dev.whorl.flashcache.policy.Policy;
import dev.whorl.flashcache.policy.Space;

/** Runs a cache's policy on a trace, without any data. One thread at a time may use it. */
public final class CacheSimulator {
  private final Policy policy;
  private final boolean invalidates;
  private final int storedBytes;

  /**
   * An empty cache. Of the options it takes the policy, the write policy and the addresses.
   *
   * @param blocks the size of the Data Cache, in blocks of 4 KiB
   * @param compressionRatio by how much each block shrinks under a policy that compresses, 1 to 64
   * @throws IllegalArgumentException if a number is out of range
   */
  public CacheSimulator(int blocks, CacheOptions options, double compressionRatio) {
    if (!(compressionRatio >= 1 && compressionRatio <= 64)) {
      throw new IllegalArgumentException(
          "the compression ratio must be from 1 to 64, not " + compressionRatio);
    }
    Bounds bounds = Bounds.of(options.policy(), blocks, options.addresses().orElse(0));
    policy = Policy.of(bounds, new Space(bounds.units()));
    invalidates = options.writePolicy() == WritePolicy.INVALIDATE;
    storedBytes = (int) Math.ceil(Bounds.BLOCK_BYTES / (bounds.packs() ? compressionRatio : 1));
  }

  /** Reads the block at an address, whose content has a fingerprint with these two halves. */
  public void read(long address, long high, long low) {
    if (policy.read(address) == Policy.NONE) {
      policy.admit(address, high, low, storedBytes);
    }
  }

  /** Writes the block at an address, whose new content has this fingerprint. */
  public void write(long address, long high, long low) {
    policy.countWrite(address);
    if (invalidates) {
      policy.forget(address);
    } else {
      policy.admit(address, high, low, storedBytes);
    }
  }

  /** What it has done so far. */
  public CacheStatistics statistics() {
    return policy.statistics();
  }
}
