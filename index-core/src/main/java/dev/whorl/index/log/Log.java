package dev.whorl.index.log;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.LittleEndian;
import dev.whorl.device.io.Pages;
import dev.whorl.index.lookup.Counts;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * An open log. A change calls {@link #makeRoom}, takes the {@link #lock}, checks {@link #hasRoom},
 * {@link #stage}s its records and {@link #publish}es them together. No I/O is done under that lock,
 * and readers take none.
 */
public final class Log implements AutoCloseable {
  /** The records of one change at most: a tombstone, and the entry that replaces its victim. */
  public static final int CHANGE_RECORDS = 2;

  /** A change is usually over sooner than a thread could be parked and woken. */
  private static final int SPINS = 64;

  private static final byte[] NO_PAYLOAD = new byte[LogLayout.MAX_PAYLOAD_BYTES];

  private final Path path;
  private final LogFile file;
  private final LogIdentity identity;
  private final LogLayout layout;
  private final Keys keys;
  private final Arena arena = Arena.ofShared();
  private final ReentrantLock appending = new ReentrantLock();
  private final AtomicInteger users = new AtomicInteger(1);
  private final LogEnd end;
  private final LogSpace space;
  private final Tail tail;
  private final Committer committer;

  private Log(Disk disk, Path path, LogFile file, LogHead head, int tailBlocks, Counts counts) {
    this.path = path;
    this.file = file;
    this.identity = head.identity();
    this.layout = identity.layout();
    this.keys = new Keys(identity.keyBytes(), identity.seed());
    this.end = new LogEnd(head.commit().records());
    LogFile counted = new CountedLogFile(file, counts);
    this.space = new LogSpace(disk, path, counted, layout.blockOf(head.commit().records()));
    this.tail = new Tail(head.commit(), end, counted, space, arena, tailBlocks, appending);
    this.committer = new Committer(head, counted, space, tail, arena);
  }

  /** Opens a log at its last commit, and drops whatever lies past that. */
  public static Log open(
      Disk disk, Path path, LogHead head, LogFile.Opener opener, int tailBlocks, Counts counts) {
    try (DiskFile plain = disk.open(path, Disk.Access.UPDATE)) {
      requireCommitted(plain, head);
      plain.truncate(head.pages() * Pages.BYTES);
      Log log =
          new Log(disk, path, opener.openLog(disk, path, head.pages()), head, tailBlocks, counts);
      try {
        if (head.overtaken()) {
          // New blocks in the place of the lost ones would make that commit look whole.
          log.committer.writeMirror();
        }
        // A killed process may have left its commit in the page cache.
        plain.sync();
        log.committer.mirror();
        return log;
      } catch (RuntimeException | Error e) {
        log.close();
        throw e;
      }
    }
  }

  private static void requireCommitted(DiskFile file, LogHead head) {
    long bytes = head.pages() * Pages.BYTES;
    if (file.size() < bytes) {
      throw new DamagedException(
          file.path().toString(),
          "it has " + file.size() + " bytes, and " + bytes + " were synced");
    }
  }

  /**
   * Opens a log at its last commit for reading, while another process may append to it or replace
   * it. Nothing below that commit ever changes. It must not be committed.
   */
  public static Log openReadOnly(Disk disk, Path path, LogFile.Opener opener) {
    while (true) {
      LogHead head = LogHead.readLive(disk, path);
      Log log =
          new Log(
              disk,
              path,
              opener.openLog(disk, path, head.pages()),
              head,
              Tail.MIN_BLOCKS,
              new Counts());
      try {
        // A compaction may have put another file under the name since.
        if (LogHead.readLive(disk, path).identity().equals(head.identity())) {
          requireCommitted(log.file.file(), head);
          return log;
        }
      } catch (RuntimeException | Error e) {
        log.close();
        throw e;
      }
      log.close();
    }
  }

  /** Starts an empty log under a temporary name. Messages call it {@code path}. */
  public static Log create(
      Disk disk,
      Path temporary,
      Path path,
      LogIdentity identity,
      LogFile.Opener opener,
      int tailBlocks,
      Counts counts) {
    try (DiskFile plain = disk.open(temporary, Disk.Access.CREATE)) {
      Zeros.write(plain, 0, (long) LogLayout.FIRST_BLOCK_PAGE * Pages.BYTES);
    }
    LogHead head = new LogHead(new Commit(identity, 0, 0, ByteBuffer.allocate(0)), 1, true, false);
    return new Log(
        disk, path, opener.openLog(disk, temporary, head.pages()), head, tailBlocks, counts);
  }

  /** The most memory that a log takes whose tail may grow to so many blocks. */
  public static long memoryBytes(int tailBlocks) {
    int blocks =
        tailBlocks < 4 * Tail.MIN_BLOCKS
            ? Tail.MIN_BLOCKS
            : Integer.highestOneBit(tailBlocks) * 4 / 3;
    return (blocks + Commit.PAGES + 1L) * Pages.BYTES;
  }

  public long memoryBytes() {
    return tail.memoryBytes() + (Commit.PAGES + 1L) * Pages.BYTES;
  }

  public Path path() {
    return path;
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

  public Tail tail() {
    return tail;
  }

  /** The number of records, and so the next position. */
  public long count() {
    return end.published();
  }

  /** The number of live entries, as it was last published. */
  public long liveEntries() {
    return end.live();
  }

  /**
   * Does the I/O that so many more records need, for a caller without the lock.
   *
   * @return whether it did any
   */
  public boolean makeRoom(int records) {
    long block = layout.blockOf(count() + records);
    boolean allocates = block >= space.blocks();
    if (allocates) {
      space.cover(block);
    }
    if (records > CHANGE_RECORDS) {
      tail.reserve((int) layout.blockOf(records) + 2);
    }
    boolean writes = tail.isHalfFull(block);
    if (writes) {
      tail.write(block >= tail.endBlock());
    }
    return allocates || writes;
  }

  /**
   * Makes room in a read-only log's tail for records that its writer has added, unless the tail
   * would then have more than so many blocks. Returns whether it did.
   */
  public boolean makeRoomInMemory(long records, int maxBlocks) {
    long blocks = layout.blockOf(count() + records) - tail.writtenBlocks() + 1;
    if (blocks <= maxBlocks) {
      tail.reserve((int) blocks);
    }
    return blocks <= maxBlocks;
  }

  /** Whether so many records can be appended without I/O. */
  public boolean hasRoom(int records) {
    return layout.blockOf(count() + records) < Math.min(space.blocks(), tail.endBlock());
  }

  /** Allocates space before writers need it, unless none has come yet. Returns whether it did. */
  public boolean allocateAhead() {
    long block = layout.blockOf(count());
    long allocated = space.blocks();
    boolean due = allocated > block && allocated - block <= LogSpace.stepBlocks(block) / 2;
    if (due) {
      space.cover(allocated);
    }
    return due;
  }

  public void lock() {
    for (int spins = 0; spins < SPINS; spins++) {
      if (!appending.isLocked() && appending.tryLock()) {
        return;
      }
      Thread.onSpinWait();
    }
    appending.lock();
  }

  public void unlock() {
    appending.unlock();
  }

  /** Puts a record at a position that is not published yet. Without a payload it gets zeros. */
  public void stage(long position, byte[] key, int offset, long value, byte @Nullable [] payload) {
    end.stage(position + 1);
    MemorySegment records = tail.records();
    long at = tail.offsetOf(records, position);
    keys.copy(key, offset, records, at);
    records.set(LittleEndian.LONG, at + keys.bytes(), value);
    if (identity.payloadBytes() > 0) {
      MemorySegment.copy(
          payload == null ? NO_PAYLOAD : payload,
          0,
          records,
          ValueLayout.JAVA_BYTE,
          at + layout.payloadOffset(),
          identity.payloadBytes());
    }
  }

  /**
   * The number of records with those of a change that is under way. It moves before anything else
   * shows that change.
   */
  public long staged() {
    return end.staged();
  }

  /** Shows the records below a position to readers and commits, all at once. */
  public void publish(long records, long liveEntries) {
    end.publish(records, liveEntries);
  }

  /** Appends an entry to a log that has no other user and no tombstone. */
  public void appendAlone(byte[] key, int offset, long value, byte[] payload) {
    var _ = makeRoom(1);
    stage(count(), key, offset, value, payload);
    publish(count() + 1, count() + 1);
  }

  /** Waits for a record that is being appended, which takes no I/O. */
  public void awaitPublished(long position) {
    while (count() <= position) {
      LockSupport.parkNanos(this, 1000);
    }
  }

  /** Makes every published record durable. Callers share flushes. */
  public void commit() {
    awaitChange();
    committer.commit();
  }

  /**
   * Waits for a change that is under way, since its victim is dead before its tombstone is
   * published.
   */
  public void awaitChange() {
    if (appending.isLocked()) {
      lock();
      unlock();
    }
  }

  /** Commits even if nothing has been appended, for the sake of the device's flush. */
  public void flushDevice() {
    committer.flushAnyway();
  }

  /** How many commits have been made. */
  public long flushes() {
    return committer.flushes();
  }

  /** Has the next commit give the file its final name, before anyone is told that it is durable. */
  public void installOnCommit(Runnable installation) {
    committer.beforeAcknowledging(installation);
  }

  /** Repeats the last commit in the other slot, if that is still to do. Returns whether it was. */
  public boolean mirrorCommit() {
    boolean due = !committer.isMirrored();
    if (due) {
      committer.mirror();
    }
    return due;
  }

  /** Throws a {@link DamagedException} if the file has been cut. */
  public void checkLength() {
    space.checkLength();
  }

  /** Whether a block that has been read into a page is what was written. */
  public boolean isSound(long block, Pages pages, int page) {
    return pages.isSealed(page, identity.salt(block));
  }

  /** The exception for a block that is not sound. */
  public DamagedException damage(long block) {
    return new DamagedException(
        path.toString(),
        "the block at byte "
            + (LogLayout.FIRST_BLOCK_PAGE + block) * Pages.BYTES
            + " fails its checksum");
  }

  /** The position that a tombstone with the given value kills, which must be an earlier one. */
  public long victim(long tombstone, long value) {
    if (~value >= tombstone) {
      throw new DamagedException(
          path.toString(), "record " + tombstone + " removes an entry that is not there");
    }
    return ~value;
  }

  /** Gives back the space that was allocated ahead. Nobody may append any more. */
  public void trim() {
    file.file().truncate((LogLayout.FIRST_BLOCK_PAGE + tail.writtenBlocks()) * Pages.BYTES);
  }

  /** Keeps the log open until one more {@link #close}. */
  public void retain() {
    users.incrementAndGet();
  }

  /** Closes without committing, once the last user has. */
  @Override
  public void close() {
    if (users.decrementAndGet() == 0) {
      try (arena) {
        file.close();
      }
    }
  }
}
