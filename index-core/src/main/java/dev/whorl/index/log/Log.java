package dev.whorl.index.log;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.LittleEndian;
import dev.whorl.device.io.Pages;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Appends records, and commits them. The newest records lie in the <em>tail</em>, a buffer of a few
 * blocks. Changes need exclusive access; reads may run side by side.
 */
public final class Log implements AutoCloseable {
  /** Receives a record that lies at an offset in a segment. */
  public interface RecordVisitor {
    void visit(long position, MemorySegment records, long offset);
  }

  /** Sees each block as it leaves the tail. */
  public interface BlockListener {
    void written(long block, Pages pages, int page);
  }

  private final Path path;
  private final LogFile file;
  private final LogIdentity identity;
  private final LogLayout layout;
  private final Keys keys;
  private final Arena arena = Arena.ofShared();
  private final Pages tail;
  private final Pages commitPages = Pages.allocate(arena, Commit.PAGES);
  private BlockListener listener = (_, _, _) -> {};

  /** The copy of the commit that is written first: never the only one that was found whole. */
  private final int firstCopy;

  private long count;
  private long writtenBlocks;
  private long committed;
  private @Nullable StorageException syncFailure;

  /** Takes over {@code file}, and goes on from a commit. */
  public Log(Path path, LogFile file, Commit commit, int tailBlocks) {
    this.path = path;
    this.file = file;
    this.identity = commit.identity();
    this.layout = identity.layout();
    this.keys = new Keys(identity.keyBytes(), identity.seed());
    this.tail = Pages.allocate(arena, tailBlocks + 1);
    this.count = commit.records();
    this.writtenBlocks = layout.blockOf(count);
    this.committed = commit.staleCopy() == Commit.NONE ? count : -1;
    this.firstCopy = Math.max(0, commit.staleCopy());
    tail.segment().copyFrom(MemorySegment.ofBuffer(commit.unfinished()));
  }

  /** Starts an empty log in an empty file. */
  public static Log create(DiskFile file, LogIdentity identity, int tailBlocks) {
    file.write(ByteBuffer.allocate(LogLayout.FIRST_BLOCK_PAGE * Pages.BYTES), 0);
    return new Log(
        file.path(),
        new PlainLogFile(file),
        new Commit(identity, 0, ByteBuffer.allocate(0), 0),
        tailBlocks);
  }

  public LogIdentity identity() {
    return identity;
  }

  public LogLayout layout() {
    return layout;
  }

  public Keys keys() {
    return keys;
  }

  public LogFile file() {
    return file;
  }

  /** The number of records, and so the next position. */
  public long count() {
    return count;
  }

  /** Blocks below this number are in the file, and the others in the tail. */
  public long writtenBlocks() {
    return writtenBlocks;
  }

  public MemorySegment tail() {
    return tail.segment();
  }

  /** Where in {@link #tail} the record of a position lies. */
  public long tailOffset(long position) {
    return (layout.blockOf(position) - writtenBlocks) * Pages.BYTES + layout.offsetOf(position);
  }

  public long memoryBytes() {
    return (long) (tail.count() + commitPages.count()) * Pages.BYTES;
  }

  public void listen(BlockListener listener) {
    this.listener = listener;
  }

  /** Does the I/O that the next two appends need, so that they cannot fail. */
  public void makeRoom() {
    if (layout.blockOf(count) - writtenBlocks >= tail.count() - 1) {
      writeFullBlocks();
    }
  }

  /** Appends a record, and returns its position. */
  public long append(byte[] key, int offset, long value) {
    long at = tailOffset(count);
    MemorySegment.copy(key, offset, tail.segment(), ValueLayout.JAVA_BYTE, at, keys.bytes());
    tail.segment().set(LittleEndian.LONG, at + keys.bytes(), value);
    if (identity.noted()) {
      tail.segment().set(LittleEndian.LONG, at + layout.noteOffset(), 0);
    }
    return count++;
  }

  /** Whether a record has not been written as part of a block yet. */
  public boolean isInTail(long position) {
    return layout.blockOf(position) >= writtenBlocks;
  }

  /** Sets the note of a record in the tail. Only a later append makes a commit take it along. */
  public void setNote(long position, long note) {
    tail.segment().set(LittleEndian.LONG, tailOffset(position) + layout.noteOffset(), note);
  }

  private void writeFullBlocks() {
    int full = (int) (layout.blockOf(count) - writtenBlocks);
    if (full == 0) {
      return;
    }
    for (int i = 0; i < full; i++) {
      tail.seal(i, salt(writtenBlocks + i));
    }
    file.write(LogLayout.FIRST_BLOCK_PAGE + writtenBlocks, tail, full);
    for (int i = 0; i < full; i++) {
      listener.written(writtenBlocks + i, tail, i);
    }
    MemorySegment.copy(tail(), (long) full * Pages.BYTES, tail(), 0, layout.offsetOf(count));
    writtenBlocks += full;
  }

  /** Makes every record durable. */
  public void commit() {
    if (syncFailure != null) {
      throw syncFailure;
    }
    if (committed == count) {
      return;
    }
    writeFullBlocks();
    ByteBuffer unfinished = tail().asSlice(0, layout.offsetOf(count)).asByteBuffer();
    int pages =
        Math.ceilDiv(
            new Commit(identity, count, unfinished, Commit.NONE).encode(commitPages), Pages.BYTES);
    // The blocks, and the last commit's second copy, must be safe before the first copy is touched.
    sync();
    file.write((long) firstCopy * Commit.PAGES, commitPages, pages);
    sync();
    file.write((1L - firstCopy) * Commit.PAGES, commitPages, pages);
    committed = count;
  }

  /** A failed sync may have dropped what it could not write, so no later one may claim success. */
  private void sync() {
    try {
      file.sync();
    } catch (StorageException e) {
      syncFailure = e;
      throw e;
    }
  }

  /**
   * Checks a block that has been read into a page.
   *
   * @throws DamagedException if it is not what was written
   */
  public void verify(long block, Pages pages, int page) {
    if (!pages.isSealed(page, salt(block))) {
      throw new DamagedException(
          path.toString(),
          "the block at byte "
              + (LogLayout.FIRST_BLOCK_PAGE + block) * Pages.BYTES
              + " fails its checksum");
    }
  }

  /**
   * Visits the records from one position up to another, tombstones too, verifying them on their way
   * through a buffer.
   */
  public void scan(long from, long to, int bufferPages, RecordVisitor visitor) {
    try (Arena scratch = Arena.ofConfined()) {
      scan(
          from,
          to,
          Pages.allocate(scratch, Math.clamp(layout.blockOf(to - from) + 2, 1, bufferPages)),
          visitor);
    }
  }

  private void scan(long from, long to, Pages buffer, RecordVisitor visitor) {
    long position = from;
    long fileBlocks = Math.min(writtenBlocks, layout.blockOf(to + layout.recordsPerBlock() - 1));
    while (position < to && layout.blockOf(position) < fileBlocks) {
      long first = layout.blockOf(position);
      int blocks = (int) Math.min(buffer.count(), fileBlocks - first);
      file.read(LogLayout.FIRST_BLOCK_PAGE + first, buffer, blocks);
      for (int page = 0; page < blocks; page++) {
        verify(first + page, buffer, page);
        long end = Math.min(to, (first + page + 1) * layout.recordsPerBlock());
        for (; position < end; position++) {
          visitor.visit(
              position, buffer.segment(), (long) page * Pages.BYTES + layout.offsetOf(position));
        }
      }
    }
    for (; position < to; position++) {
      visitor.visit(position, tail(), tailOffset(position));
    }
  }

  /**
   * The position that a tombstone with the given value kills, which must be an earlier, live one.
   */
  public long victim(long tombstone, long value, DeadRecords dead) {
    if (~value >= tombstone || dead.contains(~value)) {
      throw new DamagedException(
          path.toString(), "record " + tombstone + " removes an entry that is not there");
    }
    return ~value;
  }

  private int salt(long block) {
    return Pages.salt(identity.generation(), block);
  }

  /** Closes without committing. */
  @Override
  public void close() {
    try (arena) {
      file.close();
    }
  }
}
