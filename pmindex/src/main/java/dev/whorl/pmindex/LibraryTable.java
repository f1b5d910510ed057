package dev.whorl.pmindex;

import dev.whorl.device.StorageException;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.log.FullDisk;
import dev.whorl.index.lookup.Finder;
import dev.whorl.index.lookup.Probe;
import dev.whorl.index.memtable.Memtable;
import dev.whorl.index.store.Table;
import dev.whorl.index.store.TableContext;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.StampedLock;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * A table in a {@link LibraryFile}, which grows by filling a larger file from the log. A library's
 * file cannot be read while it is changed, so it has a lock of its own.
 */
final class LibraryTable implements Table {
  private static final long MIN_CAPACITY = 1 << 15;
  private static final long MAX_POSITION = (1L << 40) - 2;
  private static final long CHECKPOINT_RECORDS = 1 << 20;

  private final LibraryStore store;
  private final TableContext context;
  private final MappedRecords records;
  private final StampedLock lock = new StampedLock();

  private LibraryFile file;
  private Seal seal;

  /** The first position that has not been added. */
  private long next;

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
    // The libraries reserve their blocks, but do not always say why that failed.
    FullDisk.require(context.disk(), path, store.fileBytes(capacity));
    LibraryFile fresh = null;
    try {
      fresh = store.create(context, records, path, capacity);
      for (long position = 0; position < count; position++) {
        if (records.isLive(position)) {
          // In a damaged block the keys that were not hit still lead there, and get their error.
          fresh.add(records.hash(position), position);
        }
      }
      MappedFaults.raise();
      // The new file leaves the dead out, so their removal must not be lost.
      context.log().commit();
      fresh.commit(count);
      context.disk().syncDirectory(context.directory());
      Seal nextSeal = Seal.open(context, table, number);
      nextSeal.write(context);
      return new Filled(fresh, nextSeal);
    } catch (RuntimeException | Error e) {
      if (fresh != null) {
        fresh.close();
      }
      context.disk().delete(path);
      throw e;
    }
  }

  @Override
  public Finder finder(Memtable oldest) {
    return new MappedFinder(context, records, oldest) {
      @Override
      boolean inTable(Probe probe, long hash, byte[] key, int offset) {
        return find(hash, position -> holds(probe, position, key, offset));
      }

      @Override
      protected boolean tableMightContain(long hash) {
        return find(hash, records::isLive);
      }

      @Override
      public long verify(long part) {
        long stamp = lock.readLock();
        try {
          file.verify();
          return -1;
        } finally {
          lock.unlockRead(stamp);
        }
      }
    };
  }

  private boolean find(long hash, LongPredicate wanted) {
    long stamp = lock.readLock();
    try {
      return file.find(hash, wanted) >= 0;
    } finally {
      lock.unlockRead(stamp);
    }
  }

  @Override
  public int memtableEntries() {
    return MappedStore.memtableEntries(context);
  }

  @Override
  public boolean absorb(Memtable frozen) {
    if (frozen.end() > MAX_POSITION) {
      throw new StorageException(
          context.directory() + " is full: its store holds " + MAX_POSITION + " records");
    }
    for (next = Math.max(next, frozen.start()); next < frozen.end(); next++) {
      if (records.isLive(next)) {
        if (file.isFull()) {
          grow();
        }
        add(frozen.hashAt(next), next);
      }
    }
    return true;
  }

  private void grow() {
    Filled larger = filled(seal.table(), seal.file() + 1, 2 * context.liveEntries(), next);
    LibraryFile old = file;
    long stamp = lock.writeLock();
    file = larger.file();
    seal = larger.seal();
    lock.unlockWrite(stamp);
    old.close();
    context.disk().delete(Seal.path(context, seal.file() - 1));
  }

  private void add(long hash, long position) {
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
  public boolean wantsCheckpoint(long absorbed) {
    return absorbed >= CHECKPOINT_RECORDS;
  }

  @Override
  public void save(StateWriter checkpoint, long count) {
    file.commit(Math.max(count, next));
    checkpoint.putLong(seal.table());
    checkpoint.putLong(count);
  }

  @Override
  public void saved() {}

  @Override
  public Table successor(TableContext successor) {
    return new LibraryTable(store, successor, null);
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
