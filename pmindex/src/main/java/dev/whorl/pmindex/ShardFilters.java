package dev.whorl.pmindex;

import dev.whorl.device.io.LittleEndian;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A Bloom filter in DRAM for each shard that is asked for keys that it lacks. It is a sixteenth of
 * the shard's size, so it stays in the processor's caches long after the table has outgrown them. A
 * filter is built from the shard's tags when it is first wanted and is never stored, so opening
 * does not pay for it.
 */
final class ShardFilters implements AutoCloseable {
  private static final int FILTER_BYTES = Slots.SHARD_BYTES / 16;

  private final Arena arena = Arena.ofShared();
  private final ArrayDeque<MemorySegment> spare = new ArrayDeque<>();
  private final long budgetBytes;

  /** By extent. */
  private volatile @Nullable MemorySegment[] filters = new MemorySegment[0];

  private volatile boolean hasRoom;
  private long allocatedBytes;

  ShardFilters(long budgetBytes) {
    this.budgetBytes = budgetBytes;
    noteRoom();
  }

  /** The filter of an extent, if it has one. */
  @Nullable MemorySegment of(int extent) {
    @Nullable MemorySegment[] known = filters;
    return extent < known.length ? known[extent] : null;
  }

  /** Whether the budget allows another filter. */
  boolean hasRoom() {
    return hasRoom;
  }

  static boolean mightContain(MemorySegment filter, long hash) {
    long mixed = mix(Slots.tagOfHash(hash));
    return (~filter.get(LittleEndian.LONG, word(mixed)) & bits(mixed)) == 0;
  }

  /** Notes a hash that is added to an extent. */
  void add(int extent, long hash) {
    MemorySegment filter = of(extent);
    if (filter != null) {
      addTag(filter, Slots.tagOfHash(hash));
    }
  }

  private static void addTag(MemorySegment filter, long tag) {
    long mixed = mix(tag);
    filter.set(
        LittleEndian.LONG, word(mixed), filter.get(LittleEndian.LONG, word(mixed)) | bits(mixed));
  }

  /**
   * Gives an extent a filter if there is room. Readers may call this side by side, but no change
   * may run.
   */
  synchronized void build(ShardFile file, int extent, DeferredEntries deferred) {
    if (of(extent) != null || !hasRoom) {
      return;
    }
    if (spare.isEmpty()) {
      spare.add(arena.allocate(FILTER_BYTES, 64));
      allocatedBytes += FILTER_BYTES;
    }
    MemorySegment filter = spare.getFirst().fill((byte) 0);
    ByteBuffer shard = file.shard(extent);
    for (int at = 0; at < Slots.SHARD_BYTES; at += Long.BYTES) {
      // An empty slot adds tag 0, which is cheaper than a branch that cannot be predicted.
      addTag(filter, Slots.tagOfSlot(file.intact(shard.getLong(at))));
    }
    // Those of other shards are too few to be worth sorting out.
    for (int i = deferred.first; i < deferred.end; i++) {
      addTag(filter, Slots.tagOfHash(deferred.hashes[i]));
    }
    @Nullable MemorySegment[] known =
        extent < filters.length ? filters : Arrays.copyOf(filters, 2 * extent);
    VarHandle.releaseFence();
    known[extent] = spare.removeFirst();
    filters = known;
    noteRoom();
  }

  /** Takes back the filter of an extent whose shard has split. */
  synchronized void drop(int extent) {
    MemorySegment filter = of(extent);
    if (filter != null) {
      filters[extent] = null;
      spare.add(filter);
      noteRoom();
    }
  }

  private void noteRoom() {
    hasRoom = !spare.isEmpty() || allocatedBytes + FILTER_BYTES <= budgetBytes;
  }

  private static long mix(long tag) {
    return tag * 0x9E3779B97F4A7C15L;
  }

  private static long word(long mixed) {
    return (mixed >>> 50) & (FILTER_BYTES - Long.BYTES);
  }

  /** Three bits of one word. */
  private static long bits(long mixed) {
    return (1L << (mixed >>> 44)) | (1L << (mixed >>> 38)) | (1L << (mixed >>> 32));
  }

  synchronized long memoryBytes() {
    return allocatedBytes;
  }

  @Override
  public void close() {
    arena.close();
  }
}
