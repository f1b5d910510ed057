package dev.whorl.bench.volume;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Mapping;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.Lock;

/**
 * Counts the bytes that files send to the device: each direct write, and at each sync the pages
 * that were written since the last. What the file system writes for itself is not counted.
 */
final class CountingDisk implements Disk {
  private final Disk real = Disk.local();
  private final AtomicLong pages = new AtomicLong();
  private final boolean syncs;

  /** Without {@code syncs} it only pretends to, for subjects whose writes do not depend on time. */
  CountingDisk(boolean syncs) {
    this.syncs = syncs;
  }

  long bytes() {
    return pages.get() * DiskFile.PAGE_BYTES;
  }

  private final class CountedFile implements DiskFile {
    private final DiskFile file;
    private final BitSet dirty = new BitSet();

    CountedFile(DiskFile file) {
      this.file = file;
    }

    @Override
    public void write(ByteBuffer from, long position) {
      int end = (int) Math.ceilDiv(position + from.remaining(), PAGE_BYTES);
      file.write(from, position);
      synchronized (dirty) {
        dirty.set((int) (position / PAGE_BYTES), end);
      }
      if (isDirect()) {
        writeBack();
      }
    }

    private void writeBack() {
      synchronized (dirty) {
        pages.addAndGet(dirty.cardinality());
        dirty.clear();
      }
    }

    @Override
    public void sync() {
      writeBack();
      if (syncs) {
        file.sync();
      }
    }

    @Override
    public void close() {
      writeBack();
      file.close();
    }

    @Override
    public Mapping map(long position, long length) {
      throw new IllegalArgumentException(
          "stores to a mapping cannot be counted: measure on a disk");
    }

    @Override
    public Path path() {
      return file.path();
    }

    @Override
    public long size() {
      return file.size();
    }

    @Override
    public boolean isDirect() {
      return file.isDirect();
    }

    @Override
    public void read(ByteBuffer into, long position) {
      file.read(into, position);
    }

    @Override
    public void truncate(long size) {
      file.truncate(size);
    }
  }

  @Override
  public DiskFile open(Path path, Access access) {
    return new CountedFile(real.open(path, access));
  }

  @Override
  public DiskFile openDirect(Path path, Access access) {
    return new CountedFile(real.openDirect(path, access));
  }

  @Override
  public boolean exists(Path path) {
    return real.exists(path);
  }

  @Override
  public List<String> list(Path directory) {
    return real.list(directory);
  }

  @Override
  public void createDirectories(Path directory) {
    real.createDirectories(directory);
  }

  @Override
  public void rename(Path from, Path to) {
    real.rename(from, to);
  }

  @Override
  public void delete(Path path) {
    real.delete(path);
  }

  @Override
  public void syncDirectory(Path directory) {
    real.syncDirectory(directory);
  }

  @Override
  public Lock lock(Path file) {
    return real.lock(file);
  }
}
