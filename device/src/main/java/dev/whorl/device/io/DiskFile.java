package dev.whorl.device.io;

import dev.whorl.device.DamagedException;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/**
 * An open file. Many threads may use it at once, and interrupting one of them neither stops its
 * call nor closes the file. It stays the same file when its path is renamed, replaced or deleted. A
 * call on a closed file, or one that {@link #close} overtakes, throws {@link
 * IllegalStateException}.
 */
public interface DiskFile extends AutoCloseable {
  /** The unit of direct I/O. */
  int PAGE_BYTES = 4096;

  /** The path that it was opened by, which may since lead elsewhere. */
  Path path();

  long size();

  /**
   * Whether the file has at least so many bytes. Before a write and a sync, this is cheaper than
   * {@link #size}.
   */
  default boolean reaches(long bytes) {
    return size() >= bytes;
  }

  boolean isDirect();

  /**
   * Fills what remains of the buffer from {@code position} on.
   *
   * @throws DamagedException if the file ends first
   */
  void read(ByteBuffer into, long position);

  /**
   * Carries out a batch of reads, begun in their order, with up to {@code inFlight} at once. If
   * some fail, the others are still carried out, and then one of the failures is thrown.
   */
  default void read(ReadBatch batch, int inFlight) {
    ParallelReads.run(this, batch, inFlight);
  }

  /** Writes what remains of the buffer at {@code position}. */
  void write(ByteBuffer from, long position);

  /** Cuts the file to {@code size} if it is longer. */
  void truncate(long size);

  /**
   * Makes all earlier writes, and the size, durable. Other threads may read and write meanwhile.
   */
  void sync();

  /**
   * Maps a range for reading and writing. Every byte of it must have been written before: a store
   * into a hole on a full disk is a signal, not an exception. A file that is open only for reading
   * is mapped only for that, and no further than its end.
   */
  Mapping map(long position, long length);

  @Override
  void close();
}
