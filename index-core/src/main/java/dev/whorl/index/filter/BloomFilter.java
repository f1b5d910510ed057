package dev.whorl.index.filter;

import dev.whorl.device.io.LittleEndian;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/**
 * A blocked Bloom filter: all bits of a key lie in one cache line. Blocks are in the order of the
 * hashes, so filling the filter from a sorted table runs through memory once.
 */
public final class BloomFilter implements AutoCloseable {
  public static final int BLOCK_BYTES = 64;

  private static final int MAX_PROBES = 7;

  private final Arena arena = Arena.ofShared();
  private final MemorySegment bits;
  private final long blocks;
  private final int probes;

  /** An empty filter of whole blocks, with as many probes as suit {@code capacity} keys. */
  public BloomFilter(long bytes, long capacity) {
    this.blocks = bytes / BLOCK_BYTES;
    this.bits = arena.allocate(bytes, BLOCK_BYTES);
    this.probes = Math.clamp(Math.round(Math.log(2) * bytes * Byte.SIZE / capacity), 1, MAX_PROBES);
  }

  /** The filter's bytes, for saving and loading. */
  public MemorySegment bits() {
    return bits;
  }

  /** Adds a hash of 48 bits. */
  public void add(long hash) {
    long block = blockOffset(hash);
    long pattern = pattern(hash);
    for (int i = 0; i < probes; i++, pattern >>>= 9) {
      long word = block + ((pattern >>> 3) & 56);
      bits.set(LittleEndian.LONG, word, bits.get(LittleEndian.LONG, word) | (1L << pattern));
    }
  }

  public boolean mightContain(long hash) {
    long block = blockOffset(hash);
    long pattern = pattern(hash);
    long all = 1;
    // No early exit: a branch that waits for the cache miss costs more than the probes.
    for (int i = 0; i < probes; i++, pattern >>>= 9) {
      all &= bits.get(LittleEndian.LONG, block + ((pattern >>> 3) & 56)) >>> pattern;
    }
    return all != 0;
  }

  private long blockOffset(long hash) {
    return Math.unsignedMultiplyHigh(hash << 16, blocks) * BLOCK_BYTES;
  }

  /** Nine bits for each probe, which depend on all bits of the hash. */
  private static long pattern(long hash) {
    return (hash * 0xD6E8FEB86659FD93L) ^ Math.unsignedMultiplyHigh(hash, 0xD6E8FEB86659FD93L);
  }

  @Override
  public void close() {
    if (arena.scope().isAlive()) {
      arena.close();
    }
  }
}
