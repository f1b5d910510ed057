package dev.whorl.index.filter;

import dev.whorl.device.io.LittleEndian;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A blocked Bloom filter: all bits of a key lie in one cache line. Blocks are in the order of the
 * hashes, so filling the filter from a sorted table runs through memory once.
 *
 * <p>Its memory comes in pieces, so that a larger filter can take its place a range of hashes at a
 * time. One thread at a time may change it, and any may ask.
 */
public final class BloomFilter {
  public static final int BLOCK_BYTES = 64;

  private static final int MAX_PROBES = 7;
  private static final int PIECES = 32;
  private static final int MIN_PIECE_SHIFT = 12;

  private final @Nullable Arena[] arenas;
  private final MemorySegment[] pieces;
  private final int pieceShift;
  private final long blocks;
  private final long capacity;
  private final int probes;
  private int allocated;
  private int released;

  /**
   * A filter of whole blocks, with as many probes as suit {@code capacity} keys. It has no memory
   * yet.
   */
  public BloomFilter(long bytes, long capacity) {
    this.blocks = bytes / BLOCK_BYTES;
    this.capacity = capacity;
    this.probes = Math.clamp(Math.round(Math.log(2) * bytes * Byte.SIZE / capacity), 1, MAX_PROBES);
    this.pieceShift =
        Math.max(MIN_PIECE_SHIFT, Long.SIZE - Long.numberOfLeadingZeros(bytes / PIECES));
    this.pieces = new MemorySegment[(int) ((bytes - 1) >>> pieceShift) + 1];
    this.arenas = new Arena[pieces.length];
  }

  public long bytes() {
    return blocks * BLOCK_BYTES;
  }

  public long capacity() {
    return capacity;
  }

  public int probes() {
    return probes;
  }

  public long memoryBytes() {
    return Math.min(bytes(), (long) allocated << pieceShift)
        - Math.min(bytes(), (long) released << pieceShift);
  }

  /** Takes the memory for all hashes of 48 bits below this one. */
  public void allocateBelow(long hash) {
    for (; allocated <= blockOffset(hash - 1) >>> pieceShift; allocated++) {
      Arena arena = Arena.ofShared();
      arenas[allocated] = arena;
      pieces[allocated] =
          arena.allocate(
              Math.min(1L << pieceShift, bytes() - ((long) allocated << pieceShift)), BLOCK_BYTES);
    }
  }

  /** Hands over, for closing, the pieces that only hashes below this one use. */
  public void releaseBelow(long hash, Consumer<Runnable> closer) {
    long end = hash >>> 48 != 0 ? allocated : blockOffset(hash) >>> pieceShift;
    for (; released < end; released++) {
      closer.accept(Objects.requireNonNull(arenas[released])::close);
    }
  }

  /** Up to so many of the filter's bytes from an offset on, for saving and loading. */
  public MemorySegment bytesAt(long offset, long limit) {
    MemorySegment rest = pieces[(int) (offset >>> pieceShift)].asSlice(within(offset));
    return rest.asSlice(0, Math.min(limit, rest.byteSize()));
  }

  /** Adds a hash of 48 bits. */
  public void add(long hash) {
    long offset = blockOffset(hash);
    MemorySegment bits = pieces[(int) (offset >>> pieceShift)];
    long block = within(offset);
    long pattern = pattern(hash);
    for (int i = 0; i < probes; i++, pattern >>>= 9) {
      long word = block + ((pattern >>> 3) & 56);
      bits.set(LittleEndian.LONG, word, bits.get(LittleEndian.LONG, word) | (1L << pattern));
    }
  }

  public boolean mightContain(long hash) {
    long offset = blockOffset(hash);
    MemorySegment bits = pieces[(int) (offset >>> pieceShift)];
    long block = within(offset);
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

  private long within(long offset) {
    return offset & ((1L << pieceShift) - 1);
  }

  /** Nine bits for each probe, which depend on all bits of the hash. */
  private static long pattern(long hash) {
    return (hash * 0xD6E8FEB86659FD93L) ^ Math.unsignedMultiplyHigh(hash, 0xD6E8FEB86659FD93L);
  }
}
