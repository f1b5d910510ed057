package dev.whorl.index.calibration;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;

/**
 * Times loads from memory, each of which needs the one before. Every cache line holds the offset of
 * another, in one cycle through all of them that no prefetcher can foresee.
 */
final class PointerChase {
  static final int LINE_BYTES = 64;

  private static final int BATCH_LOADS = 128;
  private static final int FEWEST_BATCHES = 32;
  private static final int MOST_BATCHES = 4096;

  private final ByteBuffer[] pieces;
  private final int pieceBits;
  private final int pieceMask;
  private int offset;

  /** Overwrites segments of equal size, as far as their size and number are powers of two. */
  PointerChase(List<MemorySegment> segments) {
    pieces = new ByteBuffer[Integer.highestOneBit(segments.size())];
    for (int piece = 0; piece < pieces.length; piece++) {
      pieces[piece] = segments.get(piece).asByteBuffer().order(ByteOrder.nativeOrder());
    }
    pieceBits = Integer.numberOfTrailingZeros(Integer.highestOneBit(pieces[0].capacity()));
    pieceMask = (1 << pieceBits) - 1;
    int lines = (pieces.length << pieceBits) / LINE_BYTES;
    for (int line = 0; line < lines; line++) {
      // A congruential generator with a full period, for any power of two.
      int next = (line * 1_664_525 + 1_013_904_223) & (lines - 1);
      int at = line * LINE_BYTES;
      pieces[at >>> pieceBits].putInt(at & pieceMask, next * LINE_BYTES);
    }
  }

  /** The time of a load, as means over batches: the clock is too slow for a single one. */
  Timings loads(Deadline deadline) {
    Timings loads = new Timings(MOST_BATCHES);
    do {
      long start = System.nanoTime();
      followBatch();
      loads.addSince(start, BATCH_LOADS);
    } while (loads.count() < FEWEST_BATCHES || (!loads.isFull() && !deadline.hasPassed()));
    return loads;
  }

  private void followBatch() {
    int at = offset;
    for (int load = 0; load < BATCH_LOADS; load++) {
      at = pieces[at >>> pieceBits].getInt(at & pieceMask);
    }
    offset = at;
  }
}
