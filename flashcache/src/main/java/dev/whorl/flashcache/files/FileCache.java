package dev.whorl.flashcache.files;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.LockedException;
import dev.whorl.device.io.AlignedDevice;
import dev.whorl.device.io.Disk;
import dev.whorl.flashcache.CachePolicy;
import dev.whorl.flashcache.flash.Blocks;
import dev.whorl.flashcache.flash.CacheFolder;
import dev.whorl.flashcache.flash.Identity;
import dev.whorl.flashcache.flash.Layout;
import dev.whorl.flashcache.policy.Bounds;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.function.LongSupplier;

/**
 * Caches ranges of named files. A name must never stand for other bytes, so nothing here can be
 * stale. Each file gets a number, and a block's address is that number and its place in the file.
 * Many threads may share it.
 */
public final class FileCache implements AutoCloseable {
  /** What such a cache's identity names as its origin. */
  public static final String OWNER = "repositories";

  /** Fills what remains of a buffer from a position of the file. */
  @FunctionalInterface
  public interface Source {
    void read(long position, ByteBuffer into);
  }

  private static final int BLOCK = Bounds.BLOCK_BYTES;
  private static final int PLACE_BITS = 20;
  private static final long DEFAULT_BYTES = 1L << 30;

  private final CacheFolder folder;
  private final Blocks blocks;
  private final FileTable files;

  private FileCache(CacheFolder folder, Identity identity) {
    this.folder = folder;
    FileTable table = new FileTable(identity.layout().bounds().blocks());
    files = table;
    blocks = new Blocks(folder, identity, (note, _) -> table.load(note));
  }

  /**
   * Opens a cache, or creates it. One of another size, or a damaged one, starts cold.
   *
   * @param sizeBytes 0 for the size that it has, or else 1 GiB
   * @throws LockedException if it is in use
   */
  public static FileCache open(Disk disk, Path directory, long sizeBytes) {
    Layout layout = Layout.of(CachePolicy.D_ARC, sizeBytes > 0 ? sizeBytes : DEFAULT_BYTES, 0);
    CacheFolder folder = CacheFolder.lock(disk, directory, true);
    try {
      Identity identity = folder.identity().orElse(null);
      if (identity != null && !identity.owner().equals(OWNER)) {
        throw new ForeignFileException(directory.toString(), "a cache of repositories");
      }
      if (identity != null && (sizeBytes == 0 || identity.layout().equals(layout))) {
        layout = identity.layout();
        try {
          return new FileCache(folder, identity);
        } catch (DamagedException _) {
          // It holds nothing that is not elsewhere too.
        }
      }
      return new FileCache(folder, folder.format(layout, OWNER));
    } catch (RuntimeException e) {
      folder.close();
      throw e;
    }
  }

  /**
   * The length of a file, which is asked of {@code measure} only once. A negative one is not kept.
   */
  public long size(String name, LongSupplier measure) {
    return files.find(name, measure).size();
  }

  /** Fills what remains of a buffer, with at most one read of the source. */
  public void read(
      String name, LongSupplier measure, long position, ByteBuffer into, Source source) {
    FileTable.File file = files.find(name, measure);
    long end = position + into.remaining();
    if (end > file.size() || end > (long) BLOCK << PLACE_BITS || !into.hasRemaining()) {
      source.read(position, into);
      return;
    }
    long start = position / BLOCK * BLOCK;
    long first = (file.number() << PLACE_BITS) + position / BLOCK;
    ByteBuffer whole = ByteBuffer.allocate((int) Math.ceilDiv(end - start, BLOCK) * BLOCK);
    BitSet missing = blocks.read(first, whole);
    if (!missing.isEmpty()) {
      int from = missing.nextSetBit(0) * BLOCK;
      int to = missing.length() * BLOCK;
      int length = (int) Math.min(to, file.size() - start) - from;
      source.read(start + from, whole.slice(from, length));
      whole.put(from + length, new byte[to - from - length]);
      missing.stream().forEach(i -> blocks.putClean(first + i, AlignedDevice.block(whole, i)));
    }
    into.put(whole.slice((int) (position - start), into.remaining()));
  }

  /** Forgets a file, as when what was read of it turned out damaged. */
  public void forget(String name) {
    files.remove(name);
  }

  /** Throws an {@link IllegalArgumentException} unless a cache can have this size. */
  public static void checkSize(long sizeBytes) {
    Layout.of(CachePolicy.D_ARC, sizeBytes, 0).requireHeap();
  }

  /** No read may be under way. */
  @Override
  public void close() {
    try (folder;
        blocks) {
      blocks.save(files.save());
    }
  }
}
