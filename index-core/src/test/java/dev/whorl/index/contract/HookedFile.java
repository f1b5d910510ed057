package dev.whorl.index.contract;

import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Mapping;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/** An open file of a {@link HookedDisk}. Persisting a mapping counts as a sync. */
record HookedFile(HookedDisk disk, DiskFile real) implements DiskFile {
  @Override
  public Path path() {
    return real.path();
  }

  @Override
  public long size() {
    disk.announce(DiskCall.Kind.SIZE, path());
    return real.size();
  }

  @Override
  public boolean isDirect() {
    return real.isDirect();
  }

  @Override
  public void read(ByteBuffer into, long position) {
    disk.announce(DiskCall.Kind.READ, path());
    real.read(into, position);
  }

  @Override
  public void write(ByteBuffer from, long position) {
    disk.announce(DiskCall.Kind.WRITE, path());
    real.write(from, position);
  }

  @Override
  public void truncate(long size) {
    real.truncate(size);
  }

  @Override
  public void sync() {
    disk.announce(DiskCall.Kind.SYNC, path());
    real.sync();
  }

  @Override
  public Mapping map(long position, long length) {
    Mapping mapping = real.map(position, length);
    return new Mapping() {
      @Override
      public MemorySegment segment() {
        return mapping.segment();
      }

      @Override
      public boolean isDax() {
        return mapping.isDax();
      }

      @Override
      public void persist(long offset, long bytes) {
        disk.announce(DiskCall.Kind.SYNC, path());
        mapping.persist(offset, bytes);
      }

      @Override
      public void close() {
        mapping.close();
      }
    };
  }

  @Override
  public void close() {
    real.close();
  }
}
