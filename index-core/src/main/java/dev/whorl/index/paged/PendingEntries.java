package dev.whorl.index.paged;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Entries that wait to be merged into the table. They are split by hash prefix into short unsorted
 * lists, of chunks from one pool. So an entry takes little more than its 12 bytes, and merging one
 * range of hashes makes room for all. Searching a list is slow for DRAM, but only happens on the
 * way to the device.
 */
final class PendingEntries implements AutoCloseable {
  /** An entry, and its share of the links. */
  static final int BYTES_PER_ENTRY = 13;

  private static final int CHUNK_ENTRIES = 16;
  private static final int CHUNK_BYTES = CHUNK_ENTRIES * TablePage.ENTRY_BYTES;
  private static final int NONE = -1;

  /** Receives an entry. */
  interface Visitor {
    void visit(long hash, long position);
  }

  private final Arena arena = Arena.ofShared();
  private final MemorySegment entries;
  private final int[] nextChunk;

  /** A list's newest chunk, the only one that may be part full. */
  private final int[] heads;

  private final int[] lengths;
  private final int listShift;
  private int freeChunk;
  private long size;

  PendingEntries(int capacity) {
    int chunks = Math.max(1, capacity / CHUNK_ENTRIES);
    entries = arena.allocate((long) chunks * CHUNK_BYTES, 64);
    nextChunk = new int[chunks];
    Arrays.setAll(nextChunk, chunk -> chunk + 1 == chunks ? NONE : chunk + 1);
    int lists = Integer.highestOneBit(Math.max(1, capacity / 96));
    listShift = 48 - Integer.numberOfTrailingZeros(lists);
    heads = new int[lists];
    Arrays.fill(heads, NONE);
    lengths = new int[lists];
  }

  /** How many entries a buffer of some capacity holds, however they fall into its lists. */
  static long certainRoom(int capacity) {
    return capacity * 3L / 4;
  }

  long size() {
    return size;
  }

  boolean isFull() {
    return freeChunk == NONE;
  }

  long memoryBytes() {
    return entries.byteSize() + (nextChunk.length + 2L * heads.length) * Integer.BYTES;
  }

  int listOf(long hash) {
    return (int) (hash >>> listShift);
  }

  void add(long hash, long position) {
    int list = listOf(hash);
    int index = lengths[list] % CHUNK_ENTRIES;
    if (index == 0) {
      int chunk = freeChunk;
      freeChunk = nextChunk[chunk];
      nextChunk[chunk] = heads[list];
      heads[list] = chunk;
    }
    TablePage.set(entries, offset(heads[list], index), hash, position);
    lengths[list]++;
    size++;
  }

  /** The greatest position below {@code before} for a hash, or -1. Every entry here is live. */
  long candidate(long hash, long before) {
    int list = listOf(hash);
    long best = -1;
    for (int chunk = heads[list], count = headCount(list);
        chunk != NONE;
        chunk = nextChunk[chunk], count = CHUNK_ENTRIES) {
      for (int i = 0; i < count; i++) {
        if (hash(offset(chunk, i)) == hash && position(offset(chunk, i)) < before) {
          best = Math.max(best, position(offset(chunk, i)));
        }
      }
    }
    return best;
  }

  /**
   * As {@link #candidate}, among the newest entries: it gives up at the first chunk that begins
   * before position {@code since}. Removals disturb the order, so it may overlook an entry.
   */
  long recent(long hash, long since) {
    int list = listOf(hash);
    for (int chunk = heads[list], count = headCount(list);
        chunk != NONE;
        chunk = nextChunk[chunk], count = CHUNK_ENTRIES) {
      for (int i = count - 1; i >= 0; i--) {
        if (hash(offset(chunk, i)) == hash) {
          return position(offset(chunk, i));
        }
      }
      if (position(offset(chunk, 0)) < since) {
        break;
      }
    }
    return -1;
  }

  /** Removes an entry if it is here. */
  void remove(long hash, long position) {
    remove(listOf(hash), hash, hash + 1, position);
  }

  /** Removes the entries from one hash up to another. */
  void removeRange(long from, long to) {
    for (int list = listOf(from); list <= listOf(to - 1); list++) {
      if ((long) list << listShift >= from && (list + 1L) << listShift <= to) {
        clear(list);
      } else {
        remove(list, from, to, -1);
      }
    }
  }

  private void clear(int list) {
    while (heads[list] != NONE) {
      freeHead(list);
    }
    size -= lengths[list];
    lengths[list] = 0;
  }

  private void freeHead(int list) {
    int head = heads[list];
    heads[list] = nextChunk[head];
    nextChunk[head] = freeChunk;
    freeChunk = head;
  }

  /**
   * Goes from newest to oldest, filling each gap with the newest entry, which has been seen. A
   * position of -1 stands for any.
   */
  private void remove(int list, long from, long to, long position) {
    for (int chunk = heads[list], count = headCount(list); chunk != NONE; count = CHUNK_ENTRIES) {
      int older = nextChunk[chunk];
      for (int i = count - 1; i >= 0; i--) {
        long at = offset(chunk, i);
        if (hash(at) >= from && hash(at) < to && (position < 0 || position(at) == position)) {
          replaceWithNewest(list, at);
        }
      }
      chunk = older;
    }
  }

  private void replaceWithNewest(int list, long at) {
    long newest = offset(heads[list], headCount(list) - 1);
    TablePage.set(entries, at, hash(newest), position(newest));
    size--;
    if (--lengths[list] % CHUNK_ENTRIES == 0) {
      freeHead(list);
    }
  }

  void forEach(Visitor visitor) {
    for (int list = 0; list < heads.length; list++) {
      for (int chunk = heads[list], count = headCount(list);
          chunk != NONE;
          chunk = nextChunk[chunk], count = CHUNK_ENTRIES) {
        for (int i = 0; i < count; i++) {
          visitor.visit(hash(offset(chunk, i)), position(offset(chunk, i)));
        }
      }
    }
  }

  private int headCount(int list) {
    return (lengths[list] - 1) % CHUNK_ENTRIES + 1;
  }

  private static long offset(int chunk, int index) {
    return (long) chunk * CHUNK_BYTES + (long) index * TablePage.ENTRY_BYTES;
  }

  private long hash(long at) {
    return TablePage.hash(entries, at);
  }

  private long position(long at) {
    return TablePage.position(entries, at);
  }

  @Override
  public void close() {
    arena.close();
  }

  /** Walks a range of hashes in order, sorting a list at a time. It is reused. */
  static final class Cursor {
    /** The hash within its list, above the entry's index in {@link #positions}. */
    private long[] order = new long[256];

    private final int[] starts = new int[Sorting.BINS];
    private long[] unsorted = new long[256];
    private long[] positions = new long[256];
    private @Nullable PendingEntries source;
    private long from;
    private long to;
    private int list;
    private int index;
    private int count;

    /** The current entry; the hash is {@link TablePage#HASH_LIMIT} after the last. */
    long hash;

    long position;

    void open(PendingEntries source, long from, long to) {
      this.source = source;
      this.from = from;
      this.to = to;
      list = source.listOf(from) - 1;
      index = 0;
      count = 0;
      advance();
    }

    void advance() {
      PendingEntries pending = Objects.requireNonNull(source);
      while (index == count) {
        if (list == pending.listOf(to - 1)) {
          hash = TablePage.HASH_LIMIT;
          return;
        }
        list++;
        sort(pending);
      }
      int indexBits = 63 - pending.listShift;
      long next = order[index++];
      hash = ((long) list << pending.listShift) | (next >>> indexBits);
      position = positions[(int) (next & ((1L << indexBits) - 1))];
    }

    private void sort(PendingEntries pending) {
      if (order.length < pending.lengths[list]) {
        order = new long[2 * pending.lengths[list]];
        unsorted = new long[order.length];
        positions = new long[order.length];
      }
      index = 0;
      count = 0;
      long inList = (1L << pending.listShift) - 1;
      for (int chunk = pending.heads[list], inChunk = pending.headCount(list);
          chunk != NONE;
          chunk = pending.nextChunk[chunk], inChunk = CHUNK_ENTRIES) {
        for (int i = 0; i < inChunk; i++) {
          long found = pending.hash(offset(chunk, i));
          if (found >= from && found < to) {
            positions[count] = pending.position(offset(chunk, i));
            unsorted[count] = ((found & inList) << (63 - pending.listShift)) | count;
            count++;
          }
        }
      }
      Sorting.sortUniform(unsorted, order, count, starts);
    }
  }
}
