package dev.whorl.pipeline.crypto;

import static dev.whorl.pipeline.crypto.Argon2id.SLICES;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.util.Arrays;

/**
 * One row of {@link Argon2id}'s memory. All lanes may fill the same slice at once, because none
 * reads that slice of another.
 *
 * <p>Blocks are copied into arrays to be mixed, and the methods are small: this runs once in a
 * process, so how soon it is compiled matters as much as how well.
 */
final class Argon2Lane {
  static final int BLOCK_BYTES = 1024;

  private static final int WORDS = BLOCK_BYTES / Long.BYTES;
  private static final long LOW_HALF = 0xffff_ffffL;

  /** Where the block that addresses are made from counts them. */
  private static final int COUNTER = 6;

  private final Argon2Lane[] lanes;
  private final int number;
  private final int segmentBlocks;
  private final int passes;
  private final MemorySegment memory;
  private final LongBuffer blocks;

  /** The block that was written last. */
  private final long[] last = new long[WORDS];

  private final long[] other = new long[WORDS];
  private final long[] mixed = new long[WORDS];
  private final long[] addresses = new long[WORDS];

  Argon2Lane(Arena arena, Argon2Lane[] lanes, int number, int segmentBlocks, int passes) {
    this.lanes = lanes;
    this.number = number;
    this.segmentBlocks = segmentBlocks;
    this.passes = passes;
    memory = arena.allocate((long) SLICES * segmentBlocks * BLOCK_BYTES, 64);
    blocks = memory.asByteBuffer().order(ByteOrder.nativeOrder()).asLongBuffer();
  }

  /** Sets block 0, and then block 1. */
  void start(int column, LongBuffer block) {
    block.get(last);
    blocks.put(column * WORDS, last);
  }

  void fillSegment(int pass, int slice) {
    boolean independentOfData = pass == 0 && slice < SLICES / 2;
    int first = pass == 0 && slice == 0 ? 2 : 0;
    for (int index = first; index < segmentBlocks; index++) {
      if (independentOfData && (index == first || index % WORDS == 0)) {
        makeAddresses(slice, index / WORDS + 1);
      }
      readReference(pass, slice, index, independentOfData ? addresses[index % WORDS] : last[0]);
      fillBlock(slice * segmentBlocks + index);
    }
  }

  void xorLastInto(LongBuffer sum) {
    for (int i = 0; i < WORDS; i++) {
      sum.put(i, sum.get(i) ^ last[i]);
    }
  }

  void wipe() {
    memory.fill((byte) 0);
    for (long[] block : new long[][] {last, other, mixed}) {
      Arrays.fill(block, 0);
    }
  }

  private void makeAddresses(int slice, int counter) {
    long[] position = {
      0, number, slice, (long) lanes.length * SLICES * segmentBlocks, passes, Argon2id.TYPE
    };
    Arrays.fill(addresses, 0);
    System.arraycopy(position, 0, addresses, 0, position.length);
    addresses[COUNTER] = counter;
    compress(addresses);
    compress(addresses);
  }

  /** Reads the block that a random number chooses, by section 3.4.2, into {@link #other}. */
  private void readReference(int pass, int slice, int index, long random) {
    int lane = pass == 0 && slice == 0 ? number : (int) ((random >>> 32) % lanes.length);
    int finished = (pass == 0 ? slice : SLICES - 1) * segmentBlocks;
    int choices = finished + (lane == number ? index - 1 : index == 0 ? -1 : 0);
    long square = ((random & LOW_HALF) * (random & LOW_HALF)) >>> 32;
    int chosen = choices - 1 - (int) ((choices * square) >>> 32);
    int oldest = pass == 0 ? 0 : (slice + 1) * segmentBlocks;
    lanes[lane].blocks.get((oldest + chosen) % (SLICES * segmentBlocks) * WORDS, other);
  }

  /**
   * The memory starts as zeros, so the first pass may XOR with what was there, as the others do.
   */
  private void fillBlock(int column) {
    xor(last, other);
    blocks.get(column * WORDS, other);
    compress(last);
    xor(last, other);
    blocks.put(column * WORDS, last);
  }

  /** The function G, of a block that is the XOR of its two arguments. */
  private void compress(long[] block) {
    System.arraycopy(block, 0, mixed, 0, WORDS);
    for (int row = 0; row < WORDS; row += 16) {
      permute(mixed, row, 2);
    }
    for (int column = 0; column < 16; column += 2) {
      permute(mixed, column, 16);
    }
    xor(block, mixed);
  }

  /** The permutation P, of eight pairs of words that lie {@code step} apart. */
  private static void permute(long[] v, int at, int step) {
    int a = at;
    int b = at + 2 * step;
    int c = at + 4 * step;
    int d = at + 6 * step;
    mix(v, a, b, c, d);
    mix(v, a + 1, b + 1, c + 1, d + 1);
    mix(v, a + step, b + step, c + step, d + step);
    mix(v, a + step + 1, b + step + 1, c + step + 1, d + step + 1);
    mix(v, a, b + 1, c + step, d + step + 1);
    mix(v, a + 1, b + step, c + step + 1, d);
    mix(v, a + step, b + step + 1, c, d + 1);
    mix(v, a + step + 1, b, c + 1, d + step);
  }

  /** The function GB. Rotations are spelled out, because code that still counts calls is slow. */
  private static void mix(long[] v, int atA, int atB, int atC, int atD) {
    long a = v[atA];
    long b = v[atB];
    long c = v[atC];
    long d = v[atD];
    a += b + 2 * (a & LOW_HALF) * (b & LOW_HALF);
    d ^= a;
    d = d >>> 32 | d << 32;
    c += d + 2 * (c & LOW_HALF) * (d & LOW_HALF);
    b ^= c;
    b = b >>> 24 | b << 40;
    a += b + 2 * (a & LOW_HALF) * (b & LOW_HALF);
    d ^= a;
    d = d >>> 16 | d << 48;
    c += d + 2 * (c & LOW_HALF) * (d & LOW_HALF);
    b ^= c;
    v[atA] = a;
    v[atB] = b >>> 63 | b << 1;
    v[atC] = c;
    v[atD] = d;
  }

  private static void xor(long[] into, long[] block) {
    for (int i = 0; i < WORDS; i++) {
      into[i] ^= block[i];
    }
  }
}
