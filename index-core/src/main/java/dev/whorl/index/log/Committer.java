package dev.whorl.index.log;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Pages;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Makes a log durable: its full blocks and a {@link Commit} go out together, under one flush. */
final class Committer {
  private final LogIdentity identity;
  private final LogLayout layout;
  private final LogFile file;
  private final LogSpace space;
  private final Tail tail;
  private final Pages pages;
  private final GroupCommit group;
  private final AtomicLong flushes = new AtomicLong();

  // Only the group's leader uses the rest.
  private final ByteBuffer unfinished = ByteBuffer.allocate(Pages.BYTES);
  private long records;

  /** The slot that does not hold the last flushed commit. */
  private int spareSlot;

  private volatile boolean mirrored;
  private volatile @Nullable Runnable installation;
  private volatile @Nullable StorageException syncFailure;

  Committer(LogHead head, LogFile file, LogSpace space, Tail tail, Arena arena) {
    this.identity = head.identity();
    this.layout = identity.layout();
    this.file = file;
    this.space = space;
    this.tail = tail;
    this.pages = Pages.allocate(arena, Commit.PAGES);
    this.records = head.commit().records();
    this.spareSlot = 1 - head.slot();
    this.mirrored = head.mirrored();
    this.group = new GroupCommit(this::flush, records);
    unfinished.put(head.commit().unfinished().duplicate()).flip();
  }

  void commit() {
    checkSyncs();
    group.await(tail.count());
  }

  /** Has the next commit run an action before it is acknowledged. Nobody may be committing. */
  void beforeAcknowledging(Runnable action) {
    installation = action;
    group.forget();
  }

  private long flush() {
    checkSyncs();
    space.checkLength();
    long confirmed = records;
    // Until the flush has ended, the buffer holds what no mirror may vouch for.
    mirrored = true;
    long end = tail.drain(unfinished);
    write(end, confirmed);
    sync(confirmed, end);
    flushes.incrementAndGet();
    records = end;
    spareSlot = 1 - spareSlot;
    mirrored = false;
    Runnable action = installation;
    if (action != null) {
      writeMirror();
      action.run();
      installation = null;
    }
    return end;
  }

  /** A failed sync may have dropped what it could not write, so no later one may claim success. */
  private void sync(long from, long to) {
    try {
      file.sync(
          LogLayout.FIRST_BLOCK_PAGE + layout.blockOf(from),
          LogLayout.FIRST_BLOCK_PAGE + layout.blockOf(to));
    } catch (StorageException e) {
      syncFailure = e;
      retract(e);
      throw e;
    }
  }

  /**
   * The page cache may go on showing blocks that the device never got, and the next opening must
   * not build on them.
   */
  private void retract(StorageException failure) {
    try {
      pages.segment().fill((byte) 0);
      file.write((long) spareSlot * Commit.PAGES, pages, 0, 1);
    } catch (StorageException e) {
      failure.addSuppressed(e);
    }
  }

  private void checkSyncs() {
    StorageException failure = syncFailure;
    if (failure != null) {
      throw failure;
    }
  }

  /** Flushes the device even if nothing has been appended, unless a flush is under way. */
  void flushAnyway() {
    group.flushUnlessLed();
  }

  long flushes() {
    return flushes.get();
  }

  boolean isMirrored() {
    return mirrored;
  }

  /**
   * Repeats the last commit in the spare slot, as confirmed. From then on damage to either slot
   * loses nothing, and damage to its blocks cannot pass for a power cut. It needs no flush.
   */
  void mirror() {
    group.between(
        () -> {
          if (!mirrored) {
            space.checkLength();
            writeMirror();
          }
        });
  }

  void writeMirror() {
    write(records, records);
    mirrored = true;
  }

  private void write(long end, long confirmed) {
    int count = new Commit(identity, end, confirmed, unfinished).encode(pages);
    file.write((long) spareSlot * Commit.PAGES, pages, 0, count);
  }
}
