package dev.whorl.flashcache.flash;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.WholeFiles;
import dev.whorl.flashcache.policy.Spot;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * The file {@code blocks}: a page with a header, and then the units. Blocks that follow each other
 * gather in a <i>tail</i> in memory, so a write-evict unit reaches the file in one write. The
 * caller locks all but {@link #read} and {@link #sync}.
 */
final class BlockFile implements AutoCloseable {
  static final String NAME = "blocks";

  private static final Frame FRAME = new Frame("CBLK", 1, "the blocks of a Whorl cache");
  private static final int PAGE = DiskFile.PAGE_BYTES;
  private static final int LEAST_TAIL_BYTES = 256 << 10;

  private final DiskFile file;
  private final int unitBytes;
  private final ByteBuffer tail;

  /** At first too, since a process that was killed may have left writes in the page cache. */
  private final AtomicBoolean unsynced = new AtomicBoolean(true);

  private long tailStart;
  private int tailBytes;
  private int spilledBytes;
  private @Nullable StorageException syncFailure;

  /** Damage to the header is harmless, since every block is checked. A newer format is not. */
  BlockFile(Disk disk, Path path, int unitBytes) {
    if (!disk.exists(path)) {
      create(disk, path);
    }
    this.unitBytes = unitBytes;
    tail = ByteBuffer.allocateDirect(Math.max(unitBytes, LEAST_TAIL_BYTES));
    file = disk.open(path, Disk.Access.UPDATE);
    try {
      byte[] header = new byte[Frame.HEADER_BYTES];
      file.read(ByteBuffer.wrap(header), 0);
      FRAME.checkHeader(header, path.toString());
    } catch (DamagedException | ForeignFileException _) {
      // See above.
    } catch (RuntimeException e) {
      file.close();
      throw e;
    }
  }

  static void create(Disk disk, Path path) {
    WholeFiles.replace(disk, path, ByteBuffer.allocate(PAGE).put(FRAME.header()).clear());
  }

  Path path() {
    return file.path();
  }

  /** Stores bytes, which begin a unit or follow the last ones. If it fails, they are not stored. */
  void append(long position, ByteBuffer stored) {
    int offset = (int) (position % unitBytes);
    if (position != tailStart + tailBytes
        || (offset == 0 && tailBytes + unitBytes > tail.capacity())) {
      spill();
      tailStart = position - offset;
      tailBytes = offset;
      spilledBytes = 0;
    }
    tail.put(tailBytes, stored, 0, stored.limit());
    tailBytes += stored.limit();
  }

  /** Writes what the file lacks of the tail, in whole pages, so that the kernel need read none. */
  void spill() {
    if (spilledBytes < tailBytes) {
      int from = spilledBytes / PAGE * PAGE;
      int to = Math.ceilDiv(tailBytes, PAGE) * PAGE;
      file.write(tail.slice(from, to - from), PAGE + tailStart + from);
      spilledBytes = tailBytes;
      unsynced.set(true);
    }
  }

  /** Copies a spot to the front of a buffer if it lies in the tail, and returns whether it does. */
  boolean readFromTail(Spot spot, ByteBuffer into) {
    long offset = spot.position() - tailStart;
    if (offset < 0 || offset + spot.length() > tailBytes) {
      return false;
    }
    into.put(0, tail, (int) offset, spot.length());
    return true;
  }

  /** Returns false if the file fails twice to give those bytes. */
  boolean read(long position, ByteBuffer into) {
    int start = into.position();
    return tryToRead(position, into) || tryToRead(position, into.position(start));
  }

  private boolean tryToRead(long position, ByteBuffer into) {
    try {
      file.read(into, PAGE + position);
      return true;
    } catch (StorageException _) {
      return false;
    }
  }

  /** A failed sync may have dropped what it could not write, so no later one claims success. */
  synchronized void sync() {
    if (syncFailure == null && unsynced.getAndSet(false)) {
      try {
        file.sync();
      } catch (StorageException e) {
        syncFailure = e;
      }
    }
    if (syncFailure != null) {
      throw new StorageException(
          String.valueOf(syncFailure.getMessage()), new IOException(syncFailure));
    }
  }

  @Override
  public void close() {
    file.close();
  }
}
