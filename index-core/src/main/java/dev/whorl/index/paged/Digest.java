package dev.whorl.index.paged;

import dev.whorl.device.io.LittleEndian;
import dev.whorl.index.log.LogLayout;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/**
 * A compact copy of a segment in DRAM, which leads from a hash straight to the log's block: a hit
 * then takes one read. It is a cache, and is never stored.
 *
 * <p>The range of each page's hashes is divided into 512 buckets of 64 or more cells. An entry
 * keeps only its cell, in Elias and Fano's encoding, and its block:
 *
 * <pre>
 * page     | first hash | last hash | buckets: 14 words | entries |
 * buckets  for each in turn, a one for each of its entries, and then a zero
 * entry    | block, counted from the run's first | cell in the bucket |
 * </pre>
 *
 * That is 9 bits and the block's number for each key: 3.3 bytes at 10 million keys. One absent key
 * in a hundred falls into a cell that is taken. A small run needs fewer bits for its blocks and has
 * finer cells, so many runs mislead a lookup little more than one.
 */
final class Digest {
  /** Receives the blocks that may hold a key. */
  interface Candidates {
    void addBlock(int lookup, long block);
  }

  private static final int BUCKETS = 512;
  private static final int MIN_CELL_BITS = 6;
  private static final int MAX_CELL_BITS = 10;
  private static final int USUAL_ENTRY_BITS = 23;
  private static final int BUCKETS_WORD = 2;
  private static final int ENTRIES_WORD =
      BUCKETS_WORD + Math.ceilDiv(BUCKETS + TablePage.ENTRIES, Long.SIZE);

  private final Arena arena = Arena.ofShared();
  private final MemorySegment words;
  private final Shape shape;

  /** What the digests of one run have in common. */
  record Shape(long firstBlock, int cellBits, int entryBits, int pageWords) {
    static Shape of(Run run, LogLayout layout) {
      long first = layout.blockOf(run.firstPosition);
      int blockBits =
          Long.SIZE - Long.numberOfLeadingZeros(layout.blockOf(run.endPosition) - first);
      int cellBits = Math.clamp(USUAL_ENTRY_BITS - blockBits, MIN_CELL_BITS, MAX_CELL_BITS);
      int bits = blockBits + cellBits;
      // The extra word lets the last entry be read with one unaligned load.
      return new Shape(
          first,
          cellBits,
          bits,
          ENTRIES_WORD + Math.ceilDiv(TablePage.ENTRIES * bits, Long.SIZE) + 1);
    }

    double scale(long first, long last) {
      return (double) (BUCKETS << cellBits) / (double) (last - first + 1);
    }

    int cell(long distance, double scale) {
      return Math.clamp((long) ((double) distance * scale), 0, (BUCKETS << cellBits) - 1);
    }

    int cellMask() {
      return (1 << cellBits) - 1;
    }

    /** The chance that an absent key falls into a cell that is taken. */
    double falseCandidates() {
      return (double) TablePage.ENTRIES / (BUCKETS << cellBits);
    }

    long bytes(long pages) {
      return pages * pageWords * Long.BYTES;
    }
  }

  private Digest(Shape shape, long[] built, int length) {
    this.shape = shape;
    words = arena.allocate((long) length * Long.BYTES, 64);
    MemorySegment.copy(built, 0, words, LittleEndian.LONG, 0, length);
  }

  /** Tells the blocks that a page has for a hash which is not below its fence. */
  void find(int page, long hash, int lookup, Candidates candidates) {
    long base = shape.bytes(page);
    long first = word(base, 0);
    long last = word(base, 1);
    if (hash < first || hash > last) {
      return;
    }
    int cell = shape.cell(hash - first, shape.scale(first, last));
    int bucket = cell >>> shape.cellBits;
    for (int bit = startOf(base, bucket);
        (word(base, BUCKETS_WORD + bit / Long.SIZE) >>> bit & 1) != 0;
        bit++) {
      int at = (bit - bucket) * shape.entryBits;
      long entry =
          words.get(LittleEndian.LONG, base + (long) ENTRIES_WORD * Long.BYTES + at / Byte.SIZE)
                  >>> at % Byte.SIZE
              & ((1L << shape.entryBits) - 1);
      if (((entry ^ cell) & shape.cellMask()) == 0) {
        candidates.addBlock(lookup, shape.firstBlock + (entry >>> shape.cellBits));
      }
    }
  }

  /** The bit after the zeros that end all earlier buckets. */
  private int startOf(long base, int bucket) {
    for (int index = 0, left = bucket; left > 0; index++) {
      long zeros = ~word(base, BUCKETS_WORD + index);
      if (Long.bitCount(zeros) >= left) {
        return index * Long.SIZE
            + Long.numberOfTrailingZeros(Long.expand(1L << (left - 1), zeros))
            + 1;
      }
      left -= Long.bitCount(zeros);
    }
    return 0;
  }

  private long word(long base, int index) {
    return words.get(LittleEndian.LONG, base + (long) index * Long.BYTES);
  }

  long memoryBytes() {
    return words.byteSize();
  }

  void close() {
    arena.close();
  }

  /** Takes the pages of one segment after another. */
  static final class Builder {
    private final LogLayout layout;
    private Shape shape = new Shape(0, 0, 0, 0);
    private long[] words = {};
    private int length;

    Builder(LogLayout layout) {
      this.layout = layout;
    }

    void begin(Run run) {
      shape = Shape.of(run, layout);
      length = 0;
    }

    void add(MemorySegment pages, long page) {
      int base = length;
      length += shape.pageWords;
      if (length > words.length) {
        words = Arrays.copyOf(words, length + length / 2);
      }
      Arrays.fill(words, base, length, 0);
      int count = TablePage.count(pages, page);
      long first = TablePage.hash(pages, page);
      long last =
          TablePage.hash(pages, page + (long) Math.max(0, count - 1) * TablePage.ENTRY_BYTES);
      words[base] = first;
      words[base + 1] = last;
      double scale = shape.scale(first, last);
      for (int i = 0; i < count; i++) {
        long at = page + (long) i * TablePage.ENTRY_BYTES;
        int cell = shape.cell(TablePage.hash(pages, at) - first, scale);
        int bit = (cell >>> shape.cellBits) + i;
        words[base + BUCKETS_WORD + (bit >>> 6)] |= 1L << bit;
        long entry =
            (layout.blockOf(TablePage.position(pages, at)) - shape.firstBlock) << shape.cellBits
                | (cell & shape.cellMask());
        int start = i * shape.entryBits;
        words[base + ENTRIES_WORD + (start >>> 6)] |= entry << start;
        words[base + ENTRIES_WORD + (start >>> 6) + 1] |= entry >>> 1 >>> ~start;
      }
    }

    Digest build() {
      return new Digest(shape, words, length);
    }
  }
}
