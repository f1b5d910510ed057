package dev.whorl.pmindex;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.Pages;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.lookup.Counts;
import dev.whorl.index.store.TableContext;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The table's file: equal extents, a shard in each but the first.
 *
 * <pre>
 * extent 0  | frame header | table id 8 | records 8 | saves 8 | ... | from byte 4096: a stamp for each extent, 4 |
 * </pre>
 *
 * The id and the number of records at the last checkpoint expose a file that is another table's, or
 * an older copy.
 *
 * <p>An extent is <em>stamped</em> with the number of saves before it is filled, and is reused only
 * after a later save. So a reader in another process can tell that a shard of its checkpoint is
 * gone.
 *
 * <p>On DAX each store's cache line is written back at once, in order, so a checkpoint has little
 * left to do. Elsewhere a checkpoint syncs the file.
 */
final class ShardFile implements AutoCloseable {
  private static final Frame FRAME = new Frame("IPMT", 1, "a Whorl pm table");
  private static final int ID_OFFSET = Frame.HEADER_BYTES;
  private static final int RECORDS_OFFSET = ID_OFFSET + Long.BYTES;

  private static final int SAVES_OFFSET = RECORDS_OFFSET + Long.BYTES;

  /** Extents beyond so many share stamps, which at worst makes a reader load anew. */
  private static final int STAMPS = (Slots.SHARD_BYTES - Pages.BYTES) / Integer.BYTES;

  /** A bucket often overflows into the next. */
  private static final int TOUCHED_BYTES = 2 * Slots.BUCKET_BYTES;

  private final MappedFile file;
  private final boolean dax;
  private final long id;

  /** A failed sync may have dropped pages, whose slots would then pass for empty ones. */
  private boolean syncFailed;

  private final boolean readOnly;
  private final Counts counts;

  /** For a reader, as they were at its checkpoint. */
  private long saves;

  private ShardFile(TableContext context, MappedFile file, long id, long saves) {
    this.saves = saves;
    this.readOnly = context.readOnly();
    this.counts = context.counts();
    this.file = file;
    this.dax = file.isDax();
    this.id = id;
  }

  static ShardFile create(TableContext context) {
    MappedFile mapped =
        new MappedFile(context.disk().open(context.path(""), Disk.Access.CREATE), 0);
    try {
      mapped.growTo(Slots.SHARD_BYTES);
      ShardFile file = new ShardFile(context, mapped, ThreadLocalRandom.current().nextLong(), 0);
      mapped.buffer(0).put(0, FRAME.header()).putLong(ID_OFFSET, file.id);
      return file;
    } catch (RuntimeException e) {
      mapped.close();
      throw e;
    }
  }

  /** Opens the file that a checkpoint at so many records names. */
  static ShardFile open(TableContext context, StateReader checkpoint, long records) {
    long id = checkpoint.getLong();
    // Only a later format can tell for itself whether the file has moved on too far.
    boolean mayBeNewer = checkpoint.version() > 1;
    long saves = mayBeNewer ? checkpoint.getLong(Long.MAX_VALUE) : 0;
    Path path = RebuildNeeded.unlessExists(context.disk(), context.path(""));
    ByteBuffer header =
        ByteBuffer.allocate(SAVES_OFFSET + Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    DiskFile file = context.disk().open(path, Disk.Access.UPDATE);
    long extents;
    try {
      extents = file.size() / Slots.SHARD_BYTES;
      if (extents == 0) {
        throw new RebuildNeeded(path, "is too short");
      }
      file.read(header, 0);
      var _ = RebuildNeeded.unlessFramed(FRAME, header.array(), path);
      long found = header.getLong(RECORDS_OFFSET);
      if (header.getLong(ID_OFFSET) != id || found < records || (found > records && !mayBeNewer)) {
        throw mismatch(path);
      }
    } catch (RuntimeException e) {
      file.close();
      throw e;
    }
    return new ShardFile(
        context,
        new MappedFile(file, extents * Slots.SHARD_BYTES),
        id,
        context.readOnly() ? saves : Math.max(saves, header.getLong(SAVES_OFFSET)));
  }

  /** For a reader: throws if what it has just read of a shard may have been another's. */
  void checkNotReused(Shard shard) {
    if (readOnly) {
      VarHandle.acquireFence();
      if (file.buffer(0).getInt(stampOffset(shard.extent)) - (int) saves > 0) {
        throw new RebuildNeeded(path(), "has moved on from the checkpoint");
      }
    }
  }

  private static int stampOffset(int extent) {
    return Pages.BYTES + extent % STAMPS * Integer.BYTES;
  }

  RebuildNeeded mismatch() {
    return mismatch(path());
  }

  private static RebuildNeeded mismatch(Path path) {
    return new RebuildNeeded(path, "is not the table that the checkpoint names");
  }

  Path path() {
    return file.path();
  }

  /** Writes what {@link #open} reads, for the save that follows. */
  void describe(StateWriter checkpoint) {
    checkpoint.putLong(id);
    checkpoint.putLong(saves + 1);
  }

  int extents() {
    return (int) (file.size() / Slots.SHARD_BYTES);
  }

  /** Treats all later extents as missing, since after a crash they may be holes. */
  void keepExtents(int count) {
    file.forgetFrom(start(count));
  }

  /** The shard that lies in an extent. */
  Shard shard(int extent, int depth) {
    return new Shard(
        extent,
        depth,
        file.buffer(start(extent))
            .slice(MappedFile.within(start(extent)), Slots.SHARD_BYTES)
            .order(ByteOrder.LITTLE_ENDIAN));
  }

  /** An empty shard in an extent that is free, or just past the end. */
  Shard emptyShard(int extent, int depth) {
    file.buffer(0).putInt(stampOffset(extent), (int) saves);
    VarHandle.storeStoreFence();
    if (extent == extents()) {
      checkLength();
      file.growTo(start(extent + 1));
      if (dax) {
        // Writing cache lines back does not cover the file's length.
        file.file().sync();
      }
    }
    counts.add(Count.TABLE_BYTES_WRITTEN, Slots.SHARD_BYTES);
    Shard shard = shard(extent, depth);
    for (int at = 0; at < Slots.SHARD_BYTES; at += Long.BYTES) {
      shard.slots.putLong(at, Slots.EMPTY);
    }
    return shard;
  }

  private static long start(int extent) {
    return (long) extent * Slots.SHARD_BYTES;
  }

  /** Brings the buckets of some hashes into the processor's cache, by way of a scratch array. */
  void touch(ShardDirectory directory, long[] hashes, int from, int to, long[] scratch) {
    for (int i = from; i < to; i++) {
      int bucket = Math.min(Slots.home(hashes[i]), Slots.SHARD_BYTES - TOUCHED_BYTES);
      scratch[i - from] = MappedFile.place(start(directory.shardOf(hashes[i]).extent) + bucket);
    }
    file.touch(scratch, to - from, TOUCHED_BYTES);
  }

  /** Returns a slot that passes its check. */
  @SuppressWarnings("CanIgnoreReturnValueSuggester")
  long intact(long slot) {
    if (!Slots.isIntact(slot)) {
      MappedFaults.raise();
      throw new RebuildNeeded(path(), "has a damaged slot");
    }
    return slot;
  }

  /** On DAX, makes a whole shard durable. */
  void writeBack(Shard shard) {
    if (dax && !shard.writtenBack) {
      file.persist(start(shard.extent), start(shard.extent + 1));
      shard.writtenBack = true;
    }
  }

  /** An aligned store of eight bytes is atomic, for readers and in a crash. */
  void store(Shard shard, int offset, long slot) {
    // The new slot may lie beyond one that a killed process never wrote back.
    writeBack(shard);
    shard.slots.putLong(offset, slot);
    if (dax) {
      file.persist(start(shard.extent) + offset, start(shard.extent) + offset + Long.BYTES);
    }
  }

  /** Counts so many calls of {@link #store}. */
  void countStores(int slots) {
    counts.add(Count.TABLE_BYTES_WRITTEN, (long) slots * Long.BYTES);
  }

  /** Makes every store durable, for a checkpoint at so many records. */
  void save(long records) {
    if (syncFailed) {
      // While syncs still fail, a rebuild would only end here again.
      file.file().sync();
      throw new RebuildNeeded(path(), "could not be synced");
    }
    checkLength();
    file.buffer(0).putLong(RECORDS_OFFSET, records).putLong(SAVES_OFFSET, ++saves);
    MappedFaults.raise();
    syncFailed = true;
    if (dax) {
      file.persist(0, Pages.BYTES);
    } else {
      file.file().sync();
    }
    syncFailed = false;
  }

  private void checkLength() {
    if (file.file().size() < file.size()) {
      throw new RebuildNeeded(path(), "was cut while it was open");
    }
  }

  @Override
  public void close() {
    try (file) {
      if (!readOnly) {
        file.trim();
      }
    }
  }
}
