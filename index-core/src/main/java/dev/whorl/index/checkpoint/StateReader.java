package dev.whorl.index.checkpoint;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.zip.CRC32C;

/**
 * Reads what a {@link StateWriter} wrote. The checksum is checked before anything is handed out,
 * and every fault is a {@link RebuildNeeded}.
 */
public final class StateReader implements AutoCloseable {
  private static final int BUFFER_BYTES = 64 << 10;

  private final DiskFile file;
  private final ByteBuffer buffer =
      ByteBuffer.allocate(BUFFER_BYTES).order(ByteOrder.LITTLE_ENDIAN).limit(0);
  private final long end;
  private long position;
  private int version;
  private long generation;

  private StateReader(DiskFile file) {
    this.file = file;
    this.end = file.size() - Frame.TRAILER_BYTES;
  }

  /** Opens a file of state that must derive from the log of the given generation. */
  public static StateReader open(Disk disk, Path path, Frame frame, long generation) {
    StateReader in = open(disk, path, frame);
    if (in.generation != generation) {
      in.close();
      throw in.fault("belongs to another log");
    }
    return in;
  }

  /** Opens a file of state, whatever log it derives from. */
  public static StateReader open(Disk disk, Path path, Frame frame) {
    StateReader in =
        new StateReader(disk.open(RebuildNeeded.unlessExists(disk, path), Disk.Access.READ));
    try {
      byte[] header = new byte[Frame.HEADER_BYTES];
      in.get(MemorySegment.ofArray(header));
      in.version = RebuildNeeded.unlessFramed(frame, header, path);
      in.verify();
      in.generation = in.getLong();
      return in;
    } catch (RuntimeException e) {
      in.close();
      throw e;
    }
  }

  /** Checks just the header of a file that may be missing, before anything beside it is changed. */
  public static void refuseNewer(Disk disk, Path path, Frame frame) {
    if (disk.exists(path)) {
      try (DiskFile file = disk.open(path, Disk.Access.READ)) {
        byte[] header = new byte[(int) Math.min(file.size(), Frame.HEADER_BYTES)];
        file.read(ByteBuffer.wrap(header), 0);
        RebuildNeeded.unlessFramed(frame, header, path);
      }
    }
  }

  /** The checksum that a file ends with, unverified and never negative. */
  public static long checksumOf(Disk disk, Path path) {
    try (DiskFile file = disk.open(path, Disk.Access.READ)) {
      ByteBuffer trailer = ByteBuffer.allocate(Frame.TRAILER_BYTES);
      file.read(trailer, Math.max(0, file.size() - Frame.TRAILER_BYTES));
      return Integer.toUnsignedLong(trailer.getInt(0));
    }
  }

  private void verify() {
    CRC32C crc = new CRC32C();
    buffer.limit(0);
    for (position = 0; position < end; ) {
      refill(1);
      crc.update(buffer);
    }
    file.read(buffer.clear().limit(Frame.TRAILER_BYTES), end);
    if (buffer.getInt(0) != (int) crc.getValue()) {
      throw fault("fails its checksum");
    }
    position = Frame.HEADER_BYTES;
    buffer.limit(0);
  }

  /** The generation of the log that the file derives from. */
  public long generation() {
    return generation;
  }

  /** The format in which the file was written. */
  public int version() {
    return version;
  }

  public long getLong() {
    if (buffer.remaining() < Long.BYTES) {
      refill(Long.BYTES);
    }
    return buffer.getLong();
  }

  /** A number from 0 to {@code max}. */
  public long getLong(long max) {
    long value = getLong();
    if (value < 0 || value > max) {
      throw fault("holds a number that is out of range");
    }
    return value;
  }

  /** A count of items that follow, which the rest of the file must have room for. */
  public int getCount(int bytesEach) {
    return (int)
        getLong(Math.min(Integer.MAX_VALUE, (end - position + buffer.remaining()) / bytesEach));
  }

  public void get(MemorySegment into) {
    for (long done = 0; done < into.byteSize(); ) {
      if (!buffer.hasRemaining()) {
        refill(1);
      }
      int length = (int) Math.min(buffer.remaining(), into.byteSize() - done);
      MemorySegment.copy(MemorySegment.ofBuffer(buffer), 0, into, done, length);
      buffer.position(buffer.position() + length);
      done += length;
    }
  }

  /** The exception for state that makes no sense. */
  public RebuildNeeded fault(String how) {
    return new RebuildNeeded(file.path(), how);
  }

  private void refill(int atLeast) {
    position -= buffer.remaining();
    int length = Math.clamp(end - position, 0, buffer.capacity());
    if (length < atLeast) {
      throw fault("ends too soon");
    }
    file.read(buffer.clear().limit(length), position);
    buffer.flip();
    position += length;
  }

  @Override
  public void close() {
    file.close();
  }
}
