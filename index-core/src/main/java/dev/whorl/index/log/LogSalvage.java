package dev.whorl.index.log;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Failures;
import dev.whorl.device.io.Pages;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Reads what is left of a damaged log: every block that passes its checksum. It changes nothing.
 */
public final class LogSalvage implements AutoCloseable {
  /**
   * What is left of the commit slots.
   *
   * @param commit the last commit, unless both are lost
   * @param unreadable whether the device refused a read that every opening needs
   */
  public record Slots(@Nullable Commit commit, boolean unreadable) {}

  private static final int BUFFER_PAGES = 256;

  private final Arena arena = Arena.ofConfined();
  private final DiskFile file;
  private final LogIdentity identity;
  private final LogLayout layout;
  private final @Nullable Commit commit;
  private final long knownRecords;
  private final Pages buffer = Pages.allocate(arena, BUFFER_PAGES);

  /**
   * Opens a log.
   *
   * @param commit its last commit, unless that is lost
   * @param knownRecords how many records it is known to have had, from elsewhere
   */
  public LogSalvage(
      Disk disk, Path path, LogIdentity identity, @Nullable Commit commit, long knownRecords) {
    this.identity = identity;
    this.layout = identity.layout();
    this.commit = commit;
    this.knownRecords = knownRecords;
    this.file = disk.open(path, Disk.Access.READ);
  }

  /** Reads the commit slots of a log. One of a later format is still refused. */
  public static Slots readSlots(Disk disk, Path path) {
    try {
      return new Slots(LogHead.read(disk, path).commit(), false);
    } catch (DamagedException | ForeignFileException _) {
      return new Slots(null, false);
    } catch (StorageException e) {
      Failures.requireDamage(e);
      try (DiskFile file = disk.open(path, Disk.Access.READ)) {
        Commit first = readSlot(file, 0);
        Commit second = readSlot(file, 1);
        boolean takeSecond =
            first == null || (second != null && second.records() > first.records());
        return new Slots(takeSecond ? second : first, true);
      }
    }
  }

  private static @Nullable Commit readSlot(DiskFile file, int slot) {
    int bytes = Commit.PAGES * Pages.BYTES;
    try {
      file.read(ByteBuffer.allocate(bytes), (long) slot * bytes);
    } catch (StorageException e) {
      Failures.requireDamage(e);
      return null;
    }
    try {
      return Commit.read(file, slot);
    } catch (DamagedException | ForeignFileException _) {
      return null;
    }
  }

  /** Visits the sound records in order, and returns how many others there were. */
  public long scan(LogScanner.RecordVisitor visitor) {
    long committed = commit == null ? 0 : commit.records();
    long inFile = Math.max(0, file.size() / Pages.BYTES - LogLayout.FIRST_BLOCK_PAGE);
    // Without the last commit, the end of the log is its last sound block.
    long blocks =
        commit != null && committed >= knownRecords
            ? Math.min(inFile, layout.blockOf(committed))
            : inFile;
    long end = 0;
    long kept = 0;
    for (long first = 0; first < blocks; first += BUFFER_PAGES) {
      int count = (int) Math.min(BUFFER_PAGES, blocks - first);
      read(first, count);
      for (int page = 0; page < count; page++) {
        if (buffer.isSealed(page, identity.salt(first + page))) {
          end =
              visit(
                  first + page,
                  buffer.segment().asSlice((long) page * Pages.BYTES),
                  layout.recordsPerBlock(),
                  visitor);
          kept += layout.recordsPerBlock();
        }
      }
    }
    if (commit != null && end < committed) {
      int records = layout.offsetOf(committed) / layout.recordBytes();
      end =
          visit(
              layout.blockOf(committed),
              MemorySegment.ofBuffer(commit.unfinished()),
              records,
              visitor);
      kept += records;
    }
    return Math.max(end, knownRecords) - kept;
  }

  private long visit(
      long block, MemorySegment records, int count, LogScanner.RecordVisitor visitor) {
    long first = block * layout.recordsPerBlock();
    for (int record = 0; record < count; record++) {
      visitor.visit(first + record, records, (long) record * layout.recordBytes());
    }
    return first + count;
  }

  /** A block that the device refuses twice becomes zeros, which fail their checksum. */
  private void read(long first, int count) {
    try {
      buffer.read(file, LogLayout.FIRST_BLOCK_PAGE + first, 0, count);
    } catch (StorageException _) {
      for (int page = 0; page < count; page++) {
        try {
          buffer.read(file, LogLayout.FIRST_BLOCK_PAGE + first + page, page, 1);
        } catch (StorageException e) {
          Failures.requireDamage(e);
          buffer.segment().asSlice((long) page * Pages.BYTES, Pages.BYTES).fill((byte) 0);
        }
      }
    }
  }

  @Override
  public void close() {
    try (arena) {
      file.close();
    }
  }
}
