package dev.whorl.flashcache.flash;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.WholeFiles;
import dev.whorl.flashcache.policy.Spot;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The file {@code dirty}: where the blocks lie that the origin lacks. Commits are appended to it,
 * and it is replaced when half of it is outdated. One thread at a time may use it.
 *
 * <pre>
 * file:   | frame header | salt: 8 | known end: 8 | CRC32C: 4 | batch ... |
 * batch:  | records: 4 | record ... | CRC32C of the salt, the batch's position and all that: 4 |
 * record: | address: 8 | place, 0 when it is clean again: 8 | checksum: 4 |
 * </pre>
 *
 * The known end is raised after each commit's sync. A bad batch before it is damage, and one after
 * it is the torn end of a commit that nobody was told of.
 */
final class DirtyLog implements AutoCloseable {
  static final String NAME = "dirty";

  /** The spot in a record that makes an address clean. */
  static final Spot CLEAN = new Spot(0, 0);

  private static final Frame FRAME = new Frame("CDRT", 1, "the dirty log of a Whorl cache");
  private static final int HEADER_BYTES = Frame.HEADER_BYTES + 16 + Frame.TRAILER_BYTES;
  private static final int RECORD_BYTES = 20;
  private static final int BATCH_RECORDS = 4096;
  private static final int SLACK_BYTES = 4096;

  private final Disk disk;
  private final Path path;
  private DiskFile file;
  private long salt;
  private long end;

  /** Whether what lies past the end is unknown, so that nothing may be appended. */
  private boolean torn;

  /** Opens a log, and applies its records to {@code dirty}. */
  DirtyLog(Disk disk, Path path, Map<Long, Spot> dirty, Predicate<Spot> isPossible) {
    if (!disk.exists(path)) {
      throw new DamagedException(path.toString(), "it is missing");
    }
    this.disk = disk;
    this.path = path;
    file = disk.open(path, Disk.Access.UPDATE);
    try {
      replay(dirty, isPossible);
      // A process that was killed may have left its last commit in the page cache.
      file.sync();
    } catch (RuntimeException e) {
      file.close();
      throw e;
    }
  }

  static void create(Disk disk, Path path) {
    long salt = new SplittableRandom().nextLong();
    WholeFiles.replace(disk, path, header(salt, HEADER_BYTES));
  }

  static boolean hasRecords(Disk disk, Path path) {
    if (!disk.exists(path)) {
      return false;
    }
    try (DiskFile file = disk.open(path, Disk.Access.READ)) {
      return file.size() > HEADER_BYTES;
    }
  }

  private static ByteBuffer header(long salt, long end) {
    ByteBuffer body = ByteBuffer.allocate(16).order(ByteOrder.LITTLE_ENDIAN);
    return ByteBuffer.wrap(FRAME.seal(body.putLong(salt).putLong(end).array()));
  }

  private void replay(Map<Long, Spot> dirty, Predicate<Spot> isPossible) {
    byte[] bytes = new byte[(int) Math.min(file.size(), HEADER_BYTES)];
    file.read(ByteBuffer.wrap(bytes), 0);
    ByteBuffer header = FRAME.unseal(bytes, path.toString());
    if (bytes.length < HEADER_BYTES) {
      throw new DamagedException(path.toString(), "it ends inside its header");
    }
    salt = header.getLong();
    end = HEADER_BYTES;
    for (ByteBuffer batch = readBatch(); batch != null; batch = readBatch()) {
      while (batch.remaining() > RECORD_BYTES) {
        long address = batch.getLong();
        Spot spot = new Spot(batch.getLong(), batch.getInt());
        dirty.remove(address);
        if (!spot.equals(CLEAN)) {
          if (address < 0 || !isPossible.test(spot)) {
            throw new DamagedException(path.toString(), "it names a block outside the cache");
          }
          dirty.put(address, spot);
        }
      }
      end += batch.limit();
    }
    if (end < header.getLong()) {
      throw new DamagedException(
          path.toString(), "its batch at byte " + end + " is bad or missing");
    }
    torn = end < file.size();
  }

  /** The batch at the end, at its first record; null unless it is whole. */
  private @Nullable ByteBuffer readBatch() {
    long left = file.size() - end;
    ByteBuffer count = ByteBuffer.allocate(4).order(ByteOrder.LITTLE_ENDIAN);
    if (left < batchBytes(1)) {
      return null;
    }
    file.read(count, end);
    int records = count.getInt(0);
    if (records < 1 || records > BATCH_RECORDS || batchBytes(records) > left) {
      return null;
    }
    ByteBuffer batch = ByteBuffer.allocate(batchBytes(records)).order(ByteOrder.LITTLE_ENDIAN);
    file.read(batch, end);
    return batch.getInt(batch.limit() - 4) == checksum(batch, salt, end) ? batch.position(4) : null;
  }

  /**
   * Durably records {@code changes}, which with any that were {@code missed} have led to {@code
   * all}.
   */
  void commit(Map<Long, Spot> changes, Map<Long, Spot> all, boolean missed) {
    long bytes = end + (long) changes.size() * RECORD_BYTES;
    boolean replaces = torn || missed || bytes > 2L * all.size() * RECORD_BYTES + SLACK_BYTES;
    torn = true;
    if (replaces) {
      salt = new SplittableRandom().nextLong();
      WholeFiles.replace(
          disk,
          path,
          next -> {
            end = write(next, all, HEADER_BYTES);
            next.write(header(salt, end), 0);
          });
      file.close();
      file = disk.open(path, Disk.Access.UPDATE);
    } else {
      end = write(file, changes, end);
      file.sync();
      file.write(header(salt, end), 0);
    }
    torn = false;
  }

  private long write(DiskFile to, Map<Long, Spot> records, long start) {
    long position = start;
    Iterator<Map.Entry<Long, Spot>> each = records.entrySet().iterator();
    for (int left = records.size(); left > 0; left -= BATCH_RECORDS) {
      int count = Math.min(left, BATCH_RECORDS);
      ByteBuffer batch = ByteBuffer.allocate(batchBytes(count)).order(ByteOrder.LITTLE_ENDIAN);
      batch.putInt(count);
      for (int i = 0; i < count; i++) {
        Map.Entry<Long, Spot> record = each.next();
        Spot spot = record.getValue();
        batch.putLong(record.getKey()).putLong(spot.place()).putInt(spot.checksum());
      }
      to.write(batch.putInt(checksum(batch, salt, position)).flip(), position);
      position += batch.limit();
    }
    return position;
  }

  private static int batchBytes(int records) {
    return 8 + records * RECORD_BYTES;
  }

  private static int checksum(ByteBuffer batch, long salt, long position) {
    CRC32C crc = new CRC32C();
    crc.update(
        ByteBuffer.allocate(16)
            .order(ByteOrder.LITTLE_ENDIAN)
            .putLong(salt)
            .putLong(position)
            .flip());
    crc.update(batch.slice(0, batch.limit() - 4));
    return (int) crc.getValue();
  }

  @Override
  public void close() {
    try (DiskFile last = file) {
      last.sync();
    }
  }
}
