package dev.whorl.volume.page;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The file {@code volume}. Data and metadata share it, so that one sync covers both. Thread-safe.
 */
public final class VolumeFile implements AutoCloseable {
  private static final int BLOCK = Layout.BLOCK_BYTES;

  private final DiskFile file;
  private volatile Header header;
  private volatile @Nullable StorageException syncFailure;

  public VolumeFile(DiskFile file, Header header) {
    this.file = file;
    this.header = header;
  }

  public static VolumeFile open(Disk disk, Path path) {
    DiskFile file = disk.open(path, Disk.Access.UPDATE);
    try {
      return new VolumeFile(file, Header.read(file));
    } catch (RuntimeException e) {
      file.close();
      throw e;
    }
  }

  /** The one that was last written. */
  public Header header() {
    return header;
  }

  public void write(Header next) {
    file.write(next.encode(), 0);
    header = next;
  }

  public void write(Page page) {
    page.seal(header.identity());
    file.write(page.bytes.duplicate(), page.number * BLOCK);
  }

  Page readPage(long number) {
    Page page = new Page(number);
    file.read(page.bytes.duplicate(), number * BLOCK);
    if (!page.isSealed(header.identity())) {
      throw damage("its page at byte " + number * BLOCK + " fails its checksum");
    }
    return page;
  }

  /** Reads each block that is not 0 into its place in the buffer, neighbours together. */
  public void readBlocks(long[] blocks, ByteBuffer into) {
    forEachRun(blocks, into, file::read);
  }

  /** The reverse. */
  public void writeBlocks(long[] blocks, ByteBuffer from) {
    forEachRun(blocks, from, file::write);
  }

  private static void forEachRun(
      long[] blocks, ByteBuffer bytes, ObjLongConsumer<ByteBuffer> transfer) {
    for (int from = 0, to = 1; from < blocks.length; from = to++) {
      if (blocks[from] != 0) {
        long page = Layout.pageOfBlock(blocks[from]);
        while (to < blocks.length && Layout.pageOfBlock(blocks[to]) == page + to - from) {
          to++;
        }
        transfer.accept(bytes.slice(from * BLOCK, (to - from) * BLOCK), page * BLOCK);
      }
    }
  }

  /** A failed sync may have dropped what it could not write, so nothing may build on it. */
  public void sync() {
    requireSound();
    try {
      file.sync();
    } catch (StorageException e) {
      syncFailure = e;
      throw e;
    }
  }

  /** Throws if a sync has ever failed. */
  public void requireSound() {
    StorageException failure = syncFailure;
    if (failure != null) {
      throw new StorageException(String.valueOf(failure.getMessage()), new IOException(failure));
    }
  }

  /** The length of the file. */
  public long pages() {
    return file.size() / BLOCK;
  }

  public String name() {
    return file.path().toString();
  }

  public DamagedException damage(String how) {
    return new DamagedException(name(), how);
  }

  @Override
  public void close() {
    file.close();
  }
}
