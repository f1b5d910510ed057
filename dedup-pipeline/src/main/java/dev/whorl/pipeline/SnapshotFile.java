package dev.whorl.pipeline;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;

/**
 * A file in a snapshot, as a read-only channel. A read fetches only the compressed regions that
 * hold its range, and checks every chunk against its fingerprint. Holes read as zeros.
 *
 * <p>To find a position, it scans the file's list of chunks from the nearest position that it knows
 * already. So keep a file open rather than open it for each read. Its memory does not grow with its
 * size.
 *
 * <p>A read fills the buffer unless the file ends first. If the range is lost it throws {@link
 * DamagedException}, or another {@link StorageException} if it cannot be fetched; it then moves
 * neither the buffer nor the channel, and other ranges can still be read. An interrupt does not
 * close the channel. Once the repository is closed, reads throw {@link IllegalStateException}.
 *
 * <p>Many threads may share it, and their reads take turns: open it again to read in parallel. Only
 * Whorl implements this interface, which may gain methods.
 */
public interface SnapshotFile extends SeekableByteChannel {
  /**
   * Reads from a position, and leaves the channel's own as it is.
   *
   * @return the number of bytes read, or -1 if the position is at or past the end
   * @throws IllegalArgumentException if the position is negative
   * @throws java.nio.channels.ClosedChannelException if the channel is closed
   */
  int read(ByteBuffer into, long position) throws IOException;

  /** Closing twice is harmless. */
  @Override
  void close();
}
