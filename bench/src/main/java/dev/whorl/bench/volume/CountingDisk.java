package dev.whorl.bench.volume;

import dev.whorl.bench.model.DiskOverLocal;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Mapping;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Counts the bytes that files send to the device: each direct write, and at each sync the pages
 * that were written since the last. What the file system writes for itself is not counted.
 */
final class CountingDisk extends DiskOverLocal {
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
    return new CountedFile(local.open(path, access));
  }

  @Override
  public DiskFile openDirect(Path path, Access access) {
    return new CountedFile(local.openDirect(path, access));
  }
}
