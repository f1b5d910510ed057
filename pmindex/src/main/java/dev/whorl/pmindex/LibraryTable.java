package dev.whorl.pmindex;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Failures;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.store.MappedTable;
import dev.whorl.index.store.TableContext;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.StampedLock;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * A table in a {@link LibraryFile}, which grows by filling a larger file from the log.
 *
 * <p>The engine reads without a lock, even while a table closes, and a library's unmapped memory is
 * a crash rather than an exception. So the file has a lock of its own.
 */
final class LibraryTable implements MappedTable {
  private static final long MIN_CAPACITY = 1 << 15;
  private static final long MAX_POSITION = (1L << 40) - 2;
  private static final long CHECKPOINT_RECORDS = 1 << 20;

  private final LibraryStore store;
  private final TableContext context;
  private final MappedRecords records;
  private final StampedLock lock = new StampedLock();
  private LibraryFile file;
  private Seal seal;
  private boolean closed;

  /** Set if the library failed within a change, after which its file must not be vouched for. */
  private boolean torn;

  LibraryTable(LibraryStore store, TableContext context, @Nullable StateReader checkpoint) {
    this.store = store;
    this.context = context;
    records = new MappedRecords(context);
    if (checkpoint == null) {
      long count = context.log().count();
      Filled first = filled(ThreadLocalRandom.current().nextLong(), 0, count + count / 4, 0);
      file = first.file();
      seal = first.seal();
    } else {
      long table = checkpoint.getLong();
      long count = checkpoint.getLong(MAX_POSITION);
      Seal found = Seal.read(context, table, count);
      // A crash during growth leaves the file before, or the one after.
      context.disk().delete(Seal.path(context, found.file() - 1));
      context.disk().delete(Seal.path(context, found.file() + 1));
      seal = Seal.open(context, table, found.file());
      seal.write(context);
      file = store.open(context, records, Seal.path(context, seal.file()), count, found.isOpen());
    }
  }

  private record Filled(LibraryFile file, Seal seal) {}

  /** Makes a file of the live entries among the first {@code count}, and has the seal name it. */
  private Filled filled(long table, long number, long wantedCapacity, long count) {
    Path path = Seal.path(context, number);
    long capacity = Math.max(MIN_CAPACITY, wantedCapacity);
    checkSpace(path, store.fileBytes(capacity));
    LibraryFile fresh = null;
    try {
      fresh = store.create(context, records, path, capacity);
      for (long position = 0; position < count; position++) {
        if (records.isLive(position)) {
          fresh.add(records.hash(position), position);
        }
      }
      fresh.commit(count);
      context.disk().syncDirectory(context.directory());
      Seal next = Seal.open(context, table, number);
      next.write(context);
      return new Filled(fresh, next);
    } catch (RuntimeException | Error e) {
      if (fresh != null) {
        fresh.close();
      }
      context.disk().delete(path);
      throw e;
    }
  }

  /** The libraries reserve their blocks, but do not always say why that failed. */
  private void checkSpace(Path path, long bytes) {
    try {
      if (Files.getFileStore(context.directory()).getUsableSpace() < bytes) {
        throw new DiskFullException(
            path.toString(), new IOException("it needs " + bytes + " bytes"));
      }
    } catch (IOException e) {
      throw Failures.of("create", path, e);
    }
  }

  @Override
  public long find(long hash, byte[] key, int offset) {
    return find(hash, position -> records.holds(position, key, offset));
  }

  @Override
  public boolean mightContain(long hash) {
    return find(hash, records::isLive) >= 0;
  }

  private long find(long hash, LongPredicate wanted) {
    long stamp = lock.readLock();
    try {
      if (closed) {
        throw new IllegalStateException("the table in " + context.directory() + " is closed");
      }
      return file.find(hash, wanted);
    } finally {
      lock.unlockRead(stamp);
    }
  }

  @Override
  public long valueIfHolds(long position, byte[] key, int offset) {
    return records.valueIfHolds(position, key, offset);
  }

  @Override
  public long value(long position) {
    return records.value(position);
  }

  @Override
  public long note(long position) {
    return records.note(position);
  }

  @Override
  public void makeRoom(long hash, long position) {
    if (position >= MAX_POSITION) {
      throw new StorageException(
          context.directory() + " is full: its store holds " + MAX_POSITION + " records");
    }
    if (file.isFull()) {
      grow(position);
    }
  }

  private void grow(long count) {
    // The new file leaves the dead out, so their removal must not be lost.
    context.log().commit();
    Filled next =
        filled(seal.table(), seal.file() + 1, 2 * (count - context.dead().count()), count);
    LibraryFile old = file;
    long stamp = lock.writeLock();
    file = next.file();
    seal = next.seal();
    lock.unlockWrite(stamp);
    old.close();
    context.disk().delete(Seal.path(context, seal.file() - 1));
  }

  @Override
  public void add(long hash, long position) {
    long stamp = lock.writeLock();
    try {
      file.add(hash, position);
    } catch (RuntimeException | Error e) {
      torn = true;
      throw e;
    } finally {
      lock.unlockWrite(stamp);
    }
  }

  @Override
  public boolean wantsCheckpoint(long tailRecords) {
    return tailRecords >= CHECKPOINT_RECORDS;
  }

  @Override
  public void save(StateWriter checkpoint, long count) {
    file.commit(count);
    checkpoint.putLong(seal.table());
    checkpoint.putLong(count);
  }

  @Override
  public void saved() {}

  @Override
  public void verify() {
    file.verify();
  }

  @Override
  public String access() {
    return records.isDax() ? "MAP_SYNC" : "msync";
  }

  @Override
  public long memoryBytes() {
    return records.memoryBytes();
  }

  @Override
  public void close() {
    long stamp = lock.writeLock();
    boolean wasClosed = closed;
    closed = true;
    lock.unlockWrite(stamp);
    if (wasClosed) {
      return;
    }
    file.close();
    try {
      if (!torn) {
        seal.closed(context).write(context);
      }
    } catch (StorageException _) {
      // Every change is in the log, and the next opening takes this for a crash.
    }
  }
}
