package dev.whorl.index.memtable;

import dev.whorl.index.log.DeadRecords;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * The entries of one stretch of the log, by hash. Writers add to it under the log's lock until it
 * is full and <em>frozen</em>; readers take no lock. Each memtable links to the next, so a view
 * that holds an old one sees all that has been added since.
 *
 * <pre>
 * hashes  | hash of the record at start | at start + 1 | ...        0 for a record that is no entry
 * slots   | tag, record + 1 | ...                                   linear probing, without wrapping
 * </pre>
 *
 * Hashes are compared by their high 48 bits. Slots are nearly in the order of those, so a flush
 * need hardly sort.
 */
public final class Memtable {
  /** Receives an entry. */
  public interface Visitor {
    void visit(long shortHash, long position);
  }

  /** The arrays that {@link #forEachBetween} reuses. */
  public static final class Scratch {
    private int[] slots = {};
    private long[] hashes = {};

    private Scratch withRoomFor(int count) {
      if (slots.length < count) {
        slots = new int[2 * count];
        hashes = new long[2 * count];
      }
      return this;
    }
  }

  /** A hash, and its share of the slots. */
  public static final int BYTES_PER_ENTRY = 14;

  public static final int MAX_ENTRIES = 1 << 28;

  private static final int SPILL_SLOTS = 64;

  private final Arena arena;
  private final MemorySegment hashes;
  private final MemorySegment slots;
  private final int capacity;
  private final int homes;
  private final int recordMask;
  private long start;
  private long end;
  private volatile boolean empty = true;
  private volatile boolean spilled;
  private volatile @Nullable Memtable next;

  public Memtable(int capacity) {
    this.capacity = capacity;
    homes = capacity + capacity / 2;
    recordMask = 2 * Integer.highestOneBit(capacity) - 1;
    arena = Arena.ofShared();
    hashes = arena.allocate((long) capacity * Long.BYTES, Long.BYTES);
    slots = arena.allocate((long) (homes + SPILL_SLOTS) * Integer.BYTES, 64);
  }

  /** Sets the first position, before anyone can see this. */
  public void startAt(long position) {
    start = position;
  }

  /** Ends this at a position, from which another takes over. */
  public void freeze(long position, Memtable successor) {
    end = position;
    next = successor;
  }

  /** Empties this for reuse, once no view holds it. */
  void clear() {
    hashes.fill((byte) 0);
    slots.fill((byte) 0);
    empty = true;
    spilled = false;
    next = null;
  }

  public int capacity() {
    return capacity;
  }

  public long start() {
    return start;
  }

  /** One past the last position of a frozen memtable. */
  public long end() {
    return end;
  }

  public @Nullable Memtable next() {
    return next;
  }

  public long memoryBytes() {
    return hashes.byteSize() + slots.byteSize();
  }

  /** Whether one more entry fits, among records that end at this position. */
  public boolean hasRoom(long until) {
    return until - start <= capacity && !spilled;
  }

  /**
   * Adds an entry. It takes over the slot of one with the same hash that is dead, or is the {@code
   * victim} that it is about to replace, so a key that keeps changing keeps one slot.
   */
  public void add(long hash, long position, long victim, DeadRecords dead) {
    if (empty) {
      empty = false;
    }
    int record = (int) (position - start);
    hashes.setAtIndex(ValueLayout.JAVA_LONG, record, hash);
    int at = home(hash);
    for (int slot; (slot = slot(at)) != 0; at++) {
      long other = positionIfSame(slot, hash);
      if (other >= 0 && (other == victim || dead.contains(other))) {
        break;
      }
    }
    VarHandle.releaseFence();
    slots.setAtIndex(ValueLayout.JAVA_INT, at, tag(hash) | (record + 1));
    if (at >= homes + SPILL_SLOTS - 2) {
      spilled = true;
    }
  }

  /**
   * The greatest position below {@code before} that has this hash, here or in a later memtable; or
   * -1. It may be dead, or not published yet.
   */
  public long newest(long hash, long before) {
    long best = -1;
    for (Memtable table = this; table != null; table = table.next) {
      for (int at = table.home(hash), slot; !table.empty && (slot = table.slot(at)) != 0; at++) {
        long position = table.positionIfSame(slot, hash);
        best = position < before && position > best ? position : best;
      }
    }
    return best;
  }

  /**
   * Loads the slots at which {@link #newest} will begin, so that their cache misses overlap with
   * the caller's own. It is almost never true.
   */
  public boolean prefetch(long hash) {
    Memtable following = next;
    return (slot(home(hash)) ^ (following == null ? 0 : following.slot(following.home(hash))))
        == -1;
  }

  /** The same without a bound. */
  public long newest(long hash) {
    return newest(hash, Long.MAX_VALUE);
  }

  private long positionIfSame(int slot, long hash) {
    if ((slot & ~recordMask) != tag(hash)) {
      return -1;
    }
    VarHandle.acquireFence();
    return (hashOf(slot) ^ hash) >>> 16 == 0 ? positionOf(slot) : -1;
  }

  /** The hash of the entry at a position that is not dead. */
  public long hashAt(long position) {
    return hashes.getAtIndex(ValueLayout.JAVA_LONG, position - start);
  }

  /**
   * Visits the entries of a frozen memtable from one short hash up to another, in the order of
   * their slots.
   */
  public void forEachBetween(long from, long to, Scratch scratch, Visitor visitor) {
    int first = home(from << 16);
    int end = home((to - 1) << 16);
    while (slot(end) != 0) {
      end++;
    }
    // Short loops without branches let the processor overlap the cache misses of the hashes.
    int[] taken = scratch.withRoomFor(end - first + 1).slots;
    int count = 0;
    for (int at = first; at < end; at++) {
      int slot = slot(at);
      taken[count] = slot;
      count += (slot | -slot) >>> 31;
    }
    long[] shortHashes = scratch.hashes;
    for (int i = 0; i < count; i++) {
      shortHashes[i] = hashOf(taken[i]) >>> 16;
    }
    for (int i = 0; i < count; i++) {
      if (shortHashes[i] >= from && shortHashes[i] < to) {
        visitor.visit(shortHashes[i], positionOf(taken[i]));
      }
    }
  }

  private int slot(int at) {
    return slots.getAtIndex(ValueLayout.JAVA_INT, at);
  }

  private long positionOf(int slot) {
    return start + (slot & recordMask) - 1;
  }

  private long hashOf(int slot) {
    return hashes.getAtIndex(ValueLayout.JAVA_LONG, (slot & recordMask) - 1);
  }

  private int home(long hash) {
    return (int) (((hash >>> 32) * homes) >>> 32);
  }

  /** The low bits of the short hash, which have no part in the home. */
  private int tag(long hash) {
    return (int) hash & 0xFFFF0000 & ~recordMask;
  }

  public void close() {
    arena.close();
  }
}
