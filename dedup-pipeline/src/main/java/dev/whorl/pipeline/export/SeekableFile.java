package dev.whorl.pipeline.export;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.SnapshotFile;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.read.RangeReader;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.SparseRanges;
import dev.whorl.pipeline.tree.Tree;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;
import java.util.function.Supplier;

/** The channel on a file's {@link RangeReader}. */
public final class SeekableFile implements SnapshotFile {
  /** Keeps the store open while a read runs. */
  public interface Guard {
    int whileOpen(Supplier<Integer> read);
  }

  private final RangeReader ranges;
  private final Guard guard;
  private final long size;
  private long position;
  private volatile boolean closed;

  private SeekableFile(RangeReader ranges, Guard guard) {
    this.ranges = ranges;
    this.guard = guard;
    size = ranges.size();
  }

  public static SnapshotFile open(ContentStore store, Tree tree, RawPath path, Guard guard) {
    Entry entry;
    try {
      entry = Dump.find(store, tree.root(), Names.stored(path.bytes()));
    } catch (Loss loss) {
      throw loss.failure();
    }
    if (entry == null || (entry.type() != FileType.FOLDER && Names.endsInFolder(path.bytes()))) {
      throw new StorageException("the snapshot has no file " + path);
    }
    if (entry.type() != FileType.FILE) {
      String kind =
          switch (entry.type()) {
            case FOLDER -> "a folder";
            case SYMLINK -> "a symbolic link to " + RawPath.of(entry.linkTarget());
            default -> "not a regular file";
          };
      throw new StorageException("cannot open " + path + ": it is " + kind);
    }
    RangeReader data = store.ranges(entry.content());
    return new SeekableFile(
        entry.holes().bytes() == 0
            ? data
            : new SparseRanges(data, store.ranges(entry.holes().map()), entry.holes().bytes()),
        guard);
  }

  @Override
  public synchronized int read(ByteBuffer into) throws ClosedChannelException {
    int count = read(into, position);
    position += Math.max(0, count);
    return count;
  }

  @Override
  public synchronized int read(ByteBuffer into, long from) throws ClosedChannelException {
    requireOpen();
    requirePosition(from);
    if (into.isReadOnly()) {
      throw new IllegalArgumentException("the buffer is read-only");
    }
    return guard.whileOpen(
        () -> {
          if (from >= size) {
            return -1;
          }
          int count = (int) Math.min(into.remaining(), size - from);
          ranges.read(from, into.slice(into.position(), count));
          into.position(into.position() + count);
          return count;
        });
  }

  @Override
  public synchronized long position() throws ClosedChannelException {
    requireOpen();
    return position;
  }

  @Override
  public synchronized SeekableByteChannel position(long to) throws ClosedChannelException {
    requireOpen();
    requirePosition(to);
    position = to;
    return this;
  }

  @Override
  public long size() throws ClosedChannelException {
    requireOpen();
    return size;
  }

  @Override
  public int write(ByteBuffer bytes) {
    throw new NonWritableChannelException();
  }

  @Override
  public SeekableByteChannel truncate(long length) {
    throw new NonWritableChannelException();
  }

  @Override
  public boolean isOpen() {
    return !closed;
  }

  @Override
  public void close() {
    closed = true;
  }

  private void requireOpen() throws ClosedChannelException {
    if (closed) {
      throw new ClosedChannelException();
    }
  }

  private static void requirePosition(long position) {
    if (position < 0) {
      throw new IllegalArgumentException("a position cannot be negative: " + position);
    }
  }
}
