package dev.whorl.flashcache.serve;

import static org.assertj.core.api.Assertions.within;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.flashcache.origin.Origin;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Optional;

/** A file on a test's disk. Its stamp never changes, as if every crash lost the file's times. */
final class DiskOrigin implements Origin {
  private final DiskFile file;
  volatile boolean failsWrites;
  volatile boolean failsFlushes;

  DiskOrigin(Disk disk, Path path) {
    file = disk.open(path, Disk.Access.UPDATE);
  }

  @Override
  public String name() {
    return "the origin";
  }

  @Override
  public long size() {
    return file.size();
  }

  private ByteBuffer within(long first, ByteBuffer blocks) {
    return blocks.slice(0, (int) Math.min(blocks.limit(), size() - first * 4096));
  }

  @Override
  public void read(long first, ByteBuffer into) {
    file.read(within(first, into.put(0, new byte[into.limit()])), first * 4096);
  }

  @Override
  public void write(long first, ByteBuffer from) {
    if (failsWrites) {
      throw new StorageException("the origin is away");
    }
    file.write(within(first, from), first * 4096);
  }

  @Override
  public boolean punch(long first, int count) {
    if (first % 2 == 0) {
      write(first, ByteBuffer.allocate(count * 4096));
    }
    return first % 2 == 0;
  }

  @Override
  public void flush() {
    if (failsFlushes) {
      throw new StorageException("the sync failed");
    }
    file.sync();
  }

  @Override
  public String identity() {
    return "origin";
  }

  @Override
  public boolean is(String identity) {
    return true;
  }

  @Override
  public Optional<String> stamp() {
    return Optional.of("stamp");
  }

  @Override
  public void close() {
    file.close();
  }
}
