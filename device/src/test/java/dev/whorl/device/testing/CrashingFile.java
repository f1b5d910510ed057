package dev.whorl.device.testing;

import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Failures;
import dev.whorl.device.io.Mapping;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Objects;

/** An open file of a {@link CrashingDisk}. */
final class CrashingFile implements DiskFile {
  private final CrashingDisk disk;
  private final DiskFile real;
  private final Inode inode;
  private final boolean direct;

  CrashingFile(CrashingDisk disk, DiskFile real, Inode inode, boolean direct) {
    this.disk = disk;
    this.real = real;
    this.inode = inode;
    this.direct = direct;
  }

  Inode inode() {
    return inode;
  }

  @Override
  public Path path() {
    return real.path();
  }

  @Override
  public long size() {
    return real.size();
  }

  @Override
  public boolean isDirect() {
    return direct;
  }

  @Override
  public void read(ByteBuffer into, long position) {
    checkAlignment(into, position);
    real.read(into, position);
  }

  @Override
  public void write(ByteBuffer from, long position) {
    checkAlignment(from, position);
    synchronized (disk) {
      int length = from.remaining();
      disk.announce(DiskEvent.Kind.WRITE, path(), length);
      int admitted = inode.admit(Math.toIntExact(position), length, disk.freeBytes(disk.root()));
      real.write(from.slice(from.position(), admitted), position);
      from.position(from.position() + admitted);
      if (admitted < length) {
        throw Failures.of("write", path(), new IOException("No space left on device"));
      }
    }
  }

  private void checkAlignment(ByteBuffer buffer, long position) {
    if (direct
        && (position % PAGE_BYTES != 0
            || buffer.remaining() % PAGE_BYTES != 0
            || (buffer.isDirect() && buffer.alignmentOffset(buffer.position(), PAGE_BYTES) != 0))) {
      throw new AssertionError(
          "direct I/O on " + path() + " is not aligned: " + buffer + " at " + position);
    }
  }

  @Override
  public void truncate(long size) {
    synchronized (disk) {
      disk.announce(DiskEvent.Kind.TRUNCATE, path(), 0);
      real.truncate(size);
      inode.truncated(size);
    }
  }

  @Override
  public void sync() {
    synchronized (disk) {
      var _ = real.size(); // Throws if the file is closed, as a real sync does.
      if (disk.honours(DiskEvent.Kind.SYNC, path(), 0)) {
        inode.sync();
      }
    }
  }

  @Override
  public Mapping map(long position, long length) {
    synchronized (disk) {
      inode.mapped();
      return new CrashingMapping(real.map(position, length), position, disk.isDax());
    }
  }

  @Override
  public void close() {
    real.close();
    disk.closed(this);
  }

  private final class CrashingMapping implements Mapping {
    private final Mapping mapping;
    private final long position;
    private final boolean dax;

    CrashingMapping(Mapping mapping, long position, boolean dax) {
      this.mapping = mapping;
      this.position = position;
      this.dax = dax;
    }

    @Override
    public MemorySegment segment() {
      return mapping.segment();
    }

    @Override
    public boolean isDax() {
      return dax;
    }

    @Override
    public void persist(long offset, long length) {
      Objects.checkFromIndexSize(offset, length, segment().byteSize());
      synchronized (disk) {
        if (disk.honours(DiskEvent.Kind.PERSIST, path(), length) && length > 0) {
          inode.persist(
              Math.toIntExact(position + offset),
              Math.toIntExact(position + offset + length),
              dax ? Inode.LINE_BYTES : PAGE_BYTES);
        }
      }
    }

    @Override
    public void close() {
      mapping.close();
    }
  }
}
