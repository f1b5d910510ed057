package dev.whorl.index.checkpoint;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.Pages;
import dev.whorl.device.io.WholeFiles;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.zip.CRC32C;

/**
 * Writes a file of derived state under a temporary name, at once or in steps. It bypasses the page
 * cache, so that the sync at the end has next to nothing to do. Closing it without {@link #install}
 * leaves the old file.
 */
public final class StateWriter implements AutoCloseable {
  private final Arena arena;
  private final Disk disk;
  private final Path path;
  private final DiskFile file;
  private final ByteBuffer buffer;
  private final CRC32C crc = new CRC32C();
  private long position;
  private boolean installed;

  /** Begins a file that derives from the log of the given generation. */
  public StateWriter(Disk disk, Path path, Frame frame, long generation, int bufferPages) {
    this.disk = disk;
    this.path = path;
    file = disk.openDirect(temporaryOf(path), Disk.Access.CREATE);
    arena = Arena.ofShared();
    buffer =
        Pages.allocate(arena, bufferPages).segment().asByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
    buffer.put(frame.header()).putLong(generation);
  }

  /** The name under which a file is written. */
  public static Path temporaryOf(Path path) {
    return path.resolveSibling(path.getFileName() + WholeFiles.TEMPORARY_SUFFIX);
  }

  public void putLong(long value) {
    buffer.putLong(value);
    drainIfFull();
  }

  /** Writes bytes, whose number is a multiple of eight. */
  public void put(MemorySegment bytes) {
    for (long done = 0; done < bytes.byteSize(); ) {
      int length = (int) Math.min(buffer.remaining(), bytes.byteSize() - done);
      MemorySegment.ofBuffer(buffer).copyFrom(bytes.asSlice(done, length));
      buffer.position(buffer.position() + length);
      done += length;
      drainIfFull();
    }
  }

  /** The length of the file so far. */
  public long bytes() {
    return position + buffer.position();
  }

  private void drainIfFull() {
    if (!buffer.hasRemaining()) {
      crc.update(buffer.flip());
      file.write(buffer.rewind(), position);
      position += buffer.clear().capacity();
    }
  }

  /**
   * Ends the file, and puts it in the place of the old one. Its name is durable once the directory
   * is synced.
   */
  public void install() {
    crc.update(buffer.slice(0, buffer.position()));
    int length = buffer.putInt((int) crc.getValue()).position();
    file.write(buffer.rewind().limit(Math.ceilDiv(length, Pages.BYTES) * Pages.BYTES), position);
    file.truncate(position + length);
    file.sync();
    disk.rename(temporaryOf(path), path);
    installed = true;
  }

  @Override
  public void close() {
    try (arena) {
      file.close();
    }
    if (!installed) {
      disk.delete(temporaryOf(path));
    }
  }
}
