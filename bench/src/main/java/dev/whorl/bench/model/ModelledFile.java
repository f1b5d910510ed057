package dev.whorl.bench.model;

import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Mapping;
import dev.whorl.device.io.ReadBatch;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/** A file that charges its accesses to a virtual clock. */
final class ModelledFile implements DiskFile {
  private final DiskFile file;
  private final boolean direct;
  private final VirtualClock clock;

  ModelledFile(DiskFile file, boolean direct, VirtualClock clock) {
    this.file = file;
    this.direct = direct;
    this.clock = clock;
    clock.resize(file.path(), file.size());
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
    return direct;
  }

  @Override
  public void read(ByteBuffer into, long position) {
    clock.read(path(), position, into.remaining(), 1);
    file.read(into, position);
  }

  /** The overlap is the clock's alone: the bytes are copied one read after another. */
  @Override
  public void read(ReadBatch batch, int inFlight) {
    for (int read = 0; read < batch.size(); read++) {
      clock.read(
          path(),
          batch.firstPage(read) * PAGE_BYTES,
          (long) batch.pages(read) * PAGE_BYTES,
          Math.min(inFlight, batch.size()));
    }
    file.read(batch, 1);
  }

  @Override
  public void write(ByteBuffer from, long position) {
    clock.write(path(), position, from.remaining());
    file.write(from, position);
  }

  @Override
  public void truncate(long size) {
    file.truncate(size);
    clock.resize(path(), file.size());
  }

  @Override
  public void sync() {
    clock.sync();
  }

  @Override
  public Mapping map(long position, long length) {
    return file.map(position, length);
  }

  @Override
  public void close() {
    file.close();
  }
}
