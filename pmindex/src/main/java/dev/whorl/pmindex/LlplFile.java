package dev.whorl.pmindex;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.store.TableContext;
import java.nio.file.Path;
import java.util.function.LongPredicate;

/**
 * A hash table with linear probing on an {@link LlplHeap}. A slot is 24 bits of the hash and 40 of
 * the position plus one.
 *
 * <p>The unit of a transaction is a checkpoint, not an entry, which without DAX would cost several
 * {@code msync} calls. Slots that the commit record covers never change, and newer ones only lie
 * beyond them. So opening clears the newer ones, and is left with exactly what was committed.
 */
final class LlplFile implements LibraryFile {
  private static final int POSITION_BITS = 40;
  private static final long POSITION_MASK = (1L << POSITION_BITS) - 1;
  private static final int BLOCK_ENTRIES = LlplHeap.BLOCK_SLOTS / 4 * 3;

  private final Disk disk;
  private final MappedRecords records;
  private final Path path;
  private final LlplHeap heap;
  private long committed;
  private long fill;
  private long checksum;

  private LlplFile(TableContext context, MappedRecords records, Path path, LlplHeap heap) {
    this.disk = context.disk();
    this.records = records;
    this.path = path;
    this.heap = heap;
  }

  static int blocksFor(long capacity) {
    return Math.toIntExact(Math.ceilDiv(capacity, BLOCK_ENTRIES));
  }

  static LibraryFile create(TableContext context, MappedRecords records, Path path, long capacity) {
    return new LlplFile(context, records, path, LlplHeap.create(path, blocksFor(capacity)));
  }

  static LibraryFile open(TableContext context, MappedRecords records, Path path, long count) {
    LlplFile file = new LlplFile(context, records, path, LlplHeap.open(path));
    try {
      file.rollBack(count, context.log().count());
      return file;
    } catch (RuntimeException e) {
      file.close();
      throw e;
    }
  }

  private void rollBack(long leastRecords, long mostRecords) {
    committed = heap.committedRecords();
    if (committed < leastRecords || committed > mostRecords) {
      throw new RebuildNeeded(path, "does not fit the checkpoint");
    }
    for (long index = 0; index < heap.slots(); index++) {
      long slot = heap.get(index);
      if (slot != 0 && position(slot) >= committed) {
        heap.set(index, 0);
      } else if (slot != 0) {
        fill++;
        checksum += share(index, slot);
      }
    }
    if (checksum != heap.committedChecksum()) {
      throw new RebuildNeeded(path, "fails its checksum");
    }
  }

  private static long position(long slot) {
    return (slot & POSITION_MASK) - 1;
  }

  /** What a slot adds to the checksum. Any change of the slot changes it; an empty one adds 0. */
  private static long share(long index, long slot) {
    long mixed = slot * (2 * index + 1) * 0x9E3779B97F4A7C15L;
    return mixed ^ (mixed >>> 32);
  }

  private long home(long hash) {
    return Math.unsignedMultiplyHigh(hash, heap.slots());
  }

  private long next(long index) {
    return index + 1 == heap.slots() ? 0 : index + 1;
  }

  @Override
  public long find(long hash, LongPredicate wanted) {
    long tag = hash << POSITION_BITS;
    long home = home(hash);
    long index = home;
    do {
      long slot = heap.get(index);
      if (slot == 0) {
        break;
      }
      if ((slot & ~POSITION_MASK) == tag && wanted.test(position(slot))) {
        return position(slot);
      }
      index = next(index);
    } while (index != home);
    return -1;
  }

  @Override
  public boolean isFull() {
    return fill >= heap.slots() / 4 * 3;
  }

  @Override
  public void add(long hash, long position) {
    if (position < committed) {
      return;
    }
    long index = home(hash);
    long old = heap.get(index);
    while (old != 0 && (position(old) < committed || records.isLive(position(old)))) {
      index = next(index);
      old = heap.get(index);
    }
    long slot = (hash << POSITION_BITS) | (position + 1);
    heap.set(index, slot);
    fill += old == 0 ? 1 : 0;
    checksum += share(index, slot) - share(index, old);
  }

  @Override
  public void commit(long count) {
    if (count > committed) {
      // LLPL's own flush only writes cache lines back, which is not enough without DAX.
      try (DiskFile file = disk.open(path, Disk.Access.UPDATE)) {
        file.sync();
      }
      heap.commit(count, checksum);
      committed = count;
    }
  }

  @Override
  public void verify() {
    long sum = 0;
    for (long index = 0; index < heap.slots(); index++) {
      sum += share(index, heap.get(index));
    }
    if (sum != checksum) {
      throw new RebuildNeeded(path, "fails its checksum");
    }
  }

  @Override
  public void close() {
    heap.close();
  }
}
