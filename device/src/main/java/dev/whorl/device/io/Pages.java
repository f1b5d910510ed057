package dev.whorl.device.io;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * Pages of memory off the heap, aligned for direct I/O. Moving them to and from a file allocates
 * nothing. One thread uses them at a time.
 */
public final class Pages {
  public static final int BYTES = DiskFile.PAGE_BYTES;

  private final MemorySegment segment;
  private final ByteBuffer view;
  private final CRC32C crc = new CRC32C();

  private Pages(MemorySegment segment) {
    this.segment = segment;
    this.view = segment.asByteBuffer();
  }

  public static Pages allocate(Arena arena, int count) {
    return new Pages(arena.allocate((long) count * BYTES, BYTES));
  }

  /** Some of these pages, which another thread may use while this object's others are in use. */
  public Pages slice(int first, int count) {
    return new Pages(segment.asSlice((long) first * BYTES, (long) count * BYTES));
  }

  public MemorySegment segment() {
    return segment;
  }

  public int count() {
    return (int) (segment.byteSize() / BYTES);
  }

  /**
   * Reads {@code count} pages of a file, from {@code filePage} on, into these from {@code first}
   * on.
   */
  public void read(DiskFile file, long filePage, int first, int count) {
    file.read(window(first * BYTES, count * BYTES), filePage * BYTES);
  }

  /** The reverse of {@link #read}. */
  public void write(DiskFile file, long filePage, int first, int count) {
    file.write(window(first * BYTES, count * BYTES), filePage * BYTES);
  }

  /**
   * Ends a page with a checksum of the rest of it. The salt ties the page to its place, so a stale
   * or misplaced one fails.
   */
  public void seal(int page, int salt) {
    segment.set(LittleEndian.INT, (page + 1L) * BYTES - Integer.BYTES, checksum(page) ^ salt);
  }

  /** Whether a page is as {@link #seal} left it. */
  public boolean isSealed(int page, int salt) {
    return segment.get(LittleEndian.INT, (page + 1L) * BYTES - Integer.BYTES)
        == (checksum(page) ^ salt);
  }

  /** The salt for page {@code number} of the file that {@code identity} stands for. */
  public static int salt(long identity, long number) {
    return (int) (((identity + number) * 0x9E3779B97F4A7C15L) >>> 32);
  }

  private int checksum(int page) {
    crc.reset();
    crc.update(window(page * BYTES, BYTES - Integer.BYTES));
    return (int) crc.getValue();
  }

  private ByteBuffer window(int offset, int length) {
    return view.limit(offset + length).position(offset);
  }
}
