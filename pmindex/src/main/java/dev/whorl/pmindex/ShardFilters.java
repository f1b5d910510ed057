package dev.whorl.pmindex;

import dev.whorl.index.store.Background;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A Bloom filter in DRAM for each shard, once the table is asked for keys that it lacks. It is a
 * sixteenth of the shard's size, so it stays in the processor's caches long after the table has
 * outgrown them. The background builds it from the shard's tags, and it is never stored.
 */
final class ShardFilters implements AutoCloseable {
  static final int FILTER_BYTES = Slots.SHARD_BYTES / 16;
  private static final int SHARDS_PER_STEP = 8;

  private final Arena arena = Arena.ofShared();
  private final Background background;
  private final Deque<ByteBuffer> spare = new ArrayDeque<>();

  /** Shards that have no filter. */
  private final Set<Shard> lacking = new LinkedHashSet<>();

  private final ByteBuffer[] groupFilters = new ByteBuffer[MappedFinder.GROUP];

  /** The last place takes a sum that keeps the compiler from dropping loads. */
  private final long[] groupMixes = new long[MappedFinder.GROUP + 1];

  private final long budgetBytes;
  private final AtomicLong allocatedBytes = new AtomicLong();
  private volatile boolean wanted;

  ShardFilters(Background background, long budgetBytes) {
    this.background = background;
    this.budgetBytes = budgetBytes;
  }

  /** True only if the shard has no slot with the hash's tag. */
  static boolean excludes(Shard shard, long hash) {
    ByteBuffer filter = shard.filter;
    long mixed = mix(Slots.tagOfHash(hash));
    return filter != null && (~filter.getLong(word(mixed)) & bits(mixed)) != 0;
  }

  /** Tells that a lookup has missed in the table. Any thread may call this. */
  void noteMiss() {
    if (!wanted) {
      wanted = true;
      background.wake();
    }
  }

  /** Notes a group of hashes that are added to their shards. */
  void addAll(ShardDirectory shards, long[] hashes, int count) {
    int filtered = 0;
    for (int i = 0; i < count; i++) {
      ByteBuffer filter = shards.shardOf(hashes[i]).filter;
      if (filter != null) {
        groupFilters[filtered] = filter;
        groupMixes[filtered++] = mix(Slots.tagOfHash(hashes[i]));
      }
    }
    // A loop of its own is short enough for the processor to overlap its cache misses.
    long sum = 0;
    for (int i = 0; i < filtered; i++) {
      sum += groupFilters[i].getLong(word(groupMixes[i]));
    }
    groupMixes[MappedFinder.GROUP] = sum;
    for (int i = 0; i < filtered; i++) {
      add(groupFilters[i], groupMixes[i]);
    }
  }

  private static void add(ByteBuffer filter, long mixed) {
    filter.putLong(word(mixed), filter.getLong(word(mixed)) | bits(mixed));
  }

  void adopt(Shard shard) {
    lacking.add(shard);
  }

  /** Takes back the filter of a shard that has split. */
  void drop(Shard shard) {
    lacking.remove(shard);
    ByteBuffer filter = shard.filter;
    if (filter != null) {
      background.retire(() -> spare.add(filter));
    }
  }

  /** Builds a few filters if they are wanted and have room, and returns whether it did. */
  boolean build(ShardFile file) {
    int built = 0;
    for (Iterator<Shard> shards = lacking.iterator();
        wanted && built < SHARDS_PER_STEP && shards.hasNext() && hasRoom();
        built++) {
      Shard shard = shards.next();
      file.checkNotReused(shard);
      ByteBuffer filter = take();
      for (int at = 0; at < Slots.SHARD_BYTES; at += Long.BYTES) {
        // An empty slot adds tag 0, which is cheaper than a branch that cannot be predicted.
        add(filter, mix(Slots.tagOfSlot(file.intact(shard.slots.getLong(at)))));
      }
      file.checkNotReused(shard);
      MappedFaults.raise();
      shard.filter = filter;
      shards.remove();
    }
    return built > 0;
  }

  private boolean hasRoom() {
    return !spare.isEmpty() || allocatedBytes.get() + FILTER_BYTES <= budgetBytes;
  }

  private ByteBuffer take() {
    ByteBuffer used = spare.poll();
    if (used != null) {
      MemorySegment.ofBuffer(used).fill((byte) 0);
      return used;
    }
    allocatedBytes.addAndGet(FILTER_BYTES);
    return arena.allocate(FILTER_BYTES, 64).asByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
  }

  private static long mix(long tag) {
    return tag * 0x9E3779B97F4A7C15L;
  }

  private static int word(long mixed) {
    return (int) (mixed >>> 50) & (FILTER_BYTES - Long.BYTES);
  }

  /** Three bits of one word. */
  private static long bits(long mixed) {
    return (1L << (mixed >>> 44)) | (1L << (mixed >>> 38)) | (1L << (mixed >>> 32));
  }

  long memoryBytes() {
    return allocatedBytes.get();
  }

  @Override
  public void close() {
    arena.close();
  }
}
