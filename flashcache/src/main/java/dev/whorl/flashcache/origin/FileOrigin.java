package dev.whorl.flashcache.origin;

import dev.whorl.device.LockedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.AlignedDevice;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.RedirectedDisk;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * A file or a block device. It is used under direct I/O where that is possible, so that the kernel
 * keeps no second cache of it.
 */
public final class FileOrigin implements Origin {
  private static final int BLOCK = AlignedDevice.BLOCK_BYTES;

  private final DiskFile file;
  private final Marks marks;
  private final OriginHandle handle;
  private final long size;

  /** At first too, since a process that was killed may have left writes in the page cache. */
  private final AtomicBoolean unflushed = new AtomicBoolean(true);

  private FileOrigin(DiskFile file, Marks marks, OriginHandle handle) {
    this.file = file;
    this.marks = marks;
    this.handle = handle;
    size = file.size();
  }

  /**
   * Opens and locks an origin. It stays the same file whatever happens to its path.
   *
   * @throws LockedException if it is in use
   */
  public static FileOrigin open(Path path) {
    OriginHandle handle = OriginHandle.open(path, new Marks(path, path).isDevice());
    DiskFile file = null;
    try {
      Marks marks = new Marks(path, handle.path());
      Disk disk = new RedirectedDisk(_ -> handle.path());
      file = disk.openDirect(path, Disk.Access.UPDATE);
      if (file.size() % BLOCK != 0) {
        file.close();
        file = disk.open(path, Disk.Access.UPDATE);
      }
      return new FileOrigin(file, marks, handle);
    } catch (RuntimeException e) {
      try (handle;
          DiskFile _ = file) {
        throw e;
      }
    }
  }

  @Override
  public String name() {
    return file.path().toString();
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public void read(long first, ByteBuffer into) {
    int length = lengthOf(first, into);
    if (isUsable(into)) {
      file.read(into.slice(0, length), first * BLOCK);
    } else {
      ByteBuffer copy = ByteBuffer.allocate(length);
      file.read(copy, first * BLOCK);
      into.put(0, copy, 0, length);
    }
    into.put(length, new byte[into.limit() - length]);
  }

  @Override
  public void write(long first, ByteBuffer from) {
    int length = lengthOf(first, from);
    try {
      file.write(
          isUsable(from)
              ? from.slice(0, length)
              : ByteBuffer.allocate(length).put(0, from, 0, length),
          first * BLOCK);
    } finally {
      unflushed.set(true);
    }
  }

  /**
   * The JDK aligns a buffer on the heap by itself, but refuses a direct one that is not aligned.
   */
  private boolean isUsable(ByteBuffer buffer) {
    return !file.isDirect() || !buffer.isDirect() || buffer.alignmentOffset(0, BLOCK) == 0;
  }

  private int lengthOf(long first, ByteBuffer blocks) {
    return (int) Math.min(blocks.limit(), size - first * BLOCK);
  }

  @Override
  public boolean punch(long first, int count) {
    boolean done = handle.punch(first * BLOCK, (long) count * BLOCK);
    unflushed.compareAndSet(false, done);
    return done;
  }

  @Override
  public synchronized void flush() {
    if (unflushed.getAndSet(false)) {
      try {
        file.sync();
      } catch (StorageException e) {
        unflushed.set(true);
        throw e;
      }
    }
  }

  @Override
  public String identity() {
    return marks.identity();
  }

  @Override
  public boolean is(String identity) {
    return marks.matches(identity);
  }

  @Override
  public Optional<String> stamp() {
    return marks.stamp();
  }

  @Override
  public Optional<Instant> changeTime() {
    return marks.changeTime();
  }

  @Override
  public boolean wasOnlyRenamed() {
    return marks.wasOnlyRenamed();
  }

  @Override
  public void close() {
    try (handle) {
      file.close();
    }
  }
}
