package dev.whorl.device;

import java.nio.ByteBuffer;
import java.util.Objects;

/**
 * Bytes that can be read and written at any position and length. Many threads may call at once.
 * Calls that overlap in time and in place take effect block by block, in some order.
 *
 * <p>A change is seen by every call that begins after it has returned, and is durable after the
 * next {@link #flush}. After a crash, each sector of 512 bytes holds its last durable value or a
 * later one.
 *
 * <p>A range outside the device is an {@link IndexOutOfBoundsException}, and a failure of storage a
 * {@link StorageException}. After a failed change, its range may hold old bytes or new.
 */
public interface BlockDevice extends AutoCloseable {
  /**
   * A stretch of a device.
   *
   * @param length in bytes, at least 1
   * @param hole whether it is known to read as zeros, and to take no space
   */
  record Extent(long length, boolean hole) {}

  /** The length in bytes, which does not change while the device is open. */
  long size();

  /** Fills what remains of the buffer from {@code position} on. */
  void read(long position, ByteBuffer into);

  /** Writes what remains of the buffer at {@code position}. */
  void write(long position, ByteBuffer from);

  /** Makes a range read as zeros, and frees its space if it can. */
  void zero(long position, long length);

  /** Gives up a range. Each of its bytes then reads as before, or as zero. */
  void trim(long position, long length);

  /** Makes every change that has returned durable. */
  void flush();

  /** The stretch that begins at {@code position}, cut to at most {@code length} bytes. */
  default Extent extent(long position, long length) {
    Objects.checkFromIndexSize(position, length, size());
    return new Extent(length, false);
  }

  /** Waits for the calls under way, flushes and lets go. Closing twice is harmless. */
  @Override
  void close();
}
