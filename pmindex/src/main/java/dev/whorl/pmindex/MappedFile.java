package dev.whorl.pmindex;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Mapping;
import dev.whorl.device.io.Pages;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.log.Zeros;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Arrays;

/**
 * A growing file, mapped in chunks. A chunk stays mapped until the file is closed, so readers need
 * no lock. Chunks grow with the file, eight to each doubling: 8 GiB take 104 mappings, and the last
 * one overhangs by an eighth at most. One thread at a time may grow it.
 *
 * <p>Bytes are written with a system call before they are first touched through the mapping. That
 * is where a full disk shows, as an exception.
 */
final class MappedFile implements AutoCloseable {
  static final int MIN_CHUNK_SHIFT = 18;

  /** Chunks stop growing at 1 GiB, so that a buffer can cover one. */
  private static final int MAX_DOUBLINGS = 30 - MIN_CHUNK_SHIFT;

  private final DiskFile file;
  private volatile Mapping[] mappings = {};
  private volatile ByteBuffer[] buffers = {};
  private volatile long size;
  private long mappedBytes;

  /** Keeps the compiler from dropping the loads of {@link #touch}. */
  @SuppressWarnings("unused")
  private long sink;

  /** Takes over a file whose first {@code size} bytes have been written. */
  MappedFile(DiskFile file, long size) {
    this.file = file;
    this.size = size;
    try {
      mapUpTo(size);
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  DiskFile file() {
    return file;
  }

  Path path() {
    return file.path();
  }

  long size() {
    return size;
  }

  boolean isDax() {
    return mappings[0].isDax();
  }

  /** The chunk that holds a byte of the file. */
  MemorySegment segment(long offset) {
    return mappings[chunk(offset)].segment();
  }

  /**
   * The same chunk, for loads. Those of a buffer compile to about half the instructions, and are
   * always inlined.
   */
  ByteBuffer buffer(long offset) {
    return buffers[chunk(offset)];
  }

  /** Where in its chunk a byte of the file lies. */
  static int within(long offset) {
    return (int) (offset & (chunkBytes(offset) - 1));
  }

  /** A byte of the file as {@link #touch} takes it: its chunk, and where in that it lies. */
  static long place(long offset) {
    return (long) chunk(offset) << 32 | within(offset);
  }

  /**
   * Brings a range at each of some places into the processor's cache. How many misses overlap
   * depends on how short this loop is, so the caller has done all the arithmetic.
   */
  void touch(long[] places, int count, int bytes) {
    ByteBuffer[] known = buffers;
    long sum = 0;
    for (int i = 0; i < count; i++) {
      ByteBuffer buffer = known[(int) (places[i] >>> 32)];
      sum += buffer.get((int) places[i]) + buffer.get((int) places[i] + bytes - 1);
    }
    if (sum == Long.MIN_VALUE + bytes) {
      sink = sum;
    }
  }

  private static int doublings(long offset) {
    return Math.min(
        MAX_DOUBLINGS, Math.max(0, 60 - MIN_CHUNK_SHIFT - Long.numberOfLeadingZeros(offset)));
  }

  private static long chunkBytes(long offset) {
    return 1L << (MIN_CHUNK_SHIFT + doublings(offset));
  }

  private static int chunk(long offset) {
    int doublings = doublings(offset);
    return 8 * doublings + (int) (offset >>> (MIN_CHUNK_SHIFT + doublings));
  }

  /** Takes the file to end here, so that the rest is written again before it is used. */
  void forgetFrom(long offset) {
    size = offset;
  }

  void growTo(long newSize) {
    Zeros.write(file, size, newSize);
    mapUpTo(newSize);
    // A read fault maps sixteen pages and a write fault only one, so reading first is cheaper.
    long seen = 0;
    for (long at = size; at < newSize; at += Pages.BYTES) {
      seen |= buffer(at).getLong(within(at));
    }
    MappedFaults.raise();
    if (seen != 0) {
      throw new DamagedException(path().toString(), "its mapping does not show what was written");
    }
    size = newSize;
  }

  private void mapUpTo(long end) {
    while (mappedBytes < end) {
      Mapping mapping = file.map(mappedBytes, chunkBytes(mappedBytes));
      int count = mappings.length;
      Mapping[] moreMappings = Arrays.copyOf(mappings, count + 1);
      ByteBuffer[] moreBuffers = Arrays.copyOf(buffers, count + 1);
      moreMappings[count] = mapping;
      moreBuffers[count] = mapping.segment().asByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
      mappings = moreMappings;
      buffers = moreBuffers;
      if (mapping.segment().byteSize() < Math.min(chunkBytes(mappedBytes), end - mappedBytes)) {
        throw new RebuildNeeded(path(), "was cut while it was being opened");
      }
      mappedBytes += chunkBytes(mappedBytes);
    }
  }

  /** Makes the stores to a range durable, provided that the file's growth is. */
  void persist(long from, long to) {
    for (long at = from; at < to; ) {
      long length = Math.min(to - at, chunkBytes(at) - within(at));
      mappings[chunk(at)].persist(within(at), length);
      at += length;
    }
  }

  /** Cuts off the overhang. Nothing past the size may be touched afterwards. */
  void trim() {
    file.truncate(size);
  }

  @Override
  public void close() {
    try (file) {
      Arrays.stream(mappings).forEach(Mapping::close);
    }
  }
}
