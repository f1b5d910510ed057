package dev.whorl.pmindex;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.Pages;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.store.TableContext;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The table's file: equal extents, a shard in each but the first.
 *
 * <pre>
 * extent 0  | frame header | table id 8 | records 8 |
 * </pre>
 *
 * The id and the number of records at the last checkpoint expose a file that is another table's, or
 * an older copy.
 *
 * <p>On DAX each store's cache line is written back at once, in order, so a checkpoint has nothing
 * left to do. Elsewhere a checkpoint calls {@code msync}.
 */
final class ShardFile implements AutoCloseable {
  private static final Frame FRAME = new Frame("IPMT", 1, "a Whorl pm table");
  private static final int ID_OFFSET = Frame.HEADER_BYTES;
  private static final int RECORDS_OFFSET = ID_OFFSET + Long.BYTES;

  private final MappedFile file;
  private final boolean dax;
  private final long id;

  /** On DAX, the extents that are known to have no line left in a processor's cache. */
  private final BitSet writtenBack = new BitSet();

  /** By extent. */
  private ByteBuffer[] shards = {};

  /** A failed sync may have dropped pages, whose slots would then pass for empty ones. */
  private boolean syncFailed;

  private ShardFile(MappedFile file, long id) {
    this.file = file;
    this.dax = file.isDax();
    this.id = id;
    for (int extent = 0; start(extent) < file.size(); extent++) {
      view(extent);
    }
  }

  private void view(int extent) {
    if (extent >= shards.length) {
      shards = Arrays.copyOf(shards, 2 * extent + 2);
    }
    shards[extent] =
        file.buffer(start(extent))
            .slice(base(extent), Slots.SHARD_BYTES)
            .order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Creates a file with an empty shard in extent 1. */
  static ShardFile create(TableContext context) {
    MappedFile mapped =
        new MappedFile(context.disk().open(context.path(""), Disk.Access.CREATE), 0);
    try {
      mapped.growTo(Slots.SHARD_BYTES);
      ShardFile file = new ShardFile(mapped, ThreadLocalRandom.current().nextLong());
      file.segment(0).copyFrom(MemorySegment.ofArray(FRAME.header()));
      file.segment(0).set(Slots.LAYOUT, ID_OFFSET, file.id);
      file.clear(1);
      file.writeBack(1);
      context.disk().syncDirectory(context.directory());
      return file;
    } catch (RuntimeException e) {
      mapped.close();
      throw e;
    }
  }

  static long extentsIn(TableContext context) {
    Path path = RebuildNeeded.unlessExists(context.disk(), context.path(""));
    try (DiskFile file = context.disk().open(path, Disk.Access.READ)) {
      return file.size() / Slots.SHARD_BYTES;
    }
  }

  /** Opens the first {@code extents} of a file, which must be the one that a checkpoint names. */
  static ShardFile open(TableContext context, long id, long records, int extents) {
    Path path = context.path("");
    ByteBuffer header =
        ByteBuffer.allocate(RECORDS_OFFSET + Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    try (DiskFile file = context.disk().open(path, Disk.Access.READ)) {
      file.read(header, 0);
    }
    RebuildNeeded.unlessFramed(FRAME, header.array(), path);
    if (header.getLong(ID_OFFSET) != id || header.getLong(RECORDS_OFFSET) < records) {
      throw new RebuildNeeded(path, "is not the table that the checkpoint names");
    }
    return new ShardFile(
        new MappedFile(context.disk().open(path, Disk.Access.UPDATE), start(extents)), id);
  }

  Path path() {
    return file.path();
  }

  long id() {
    return id;
  }

  /** The slots of an extent. Only a shard that no checkpoint names may be written through this. */
  ByteBuffer shard(int extent) {
    return shards[extent];
  }

  private MemorySegment segment(int extent) {
    return file.segment(start(extent));
  }

  /** Where an extent begins in its {@link #segment}. */
  private static int base(int extent) {
    return MappedFile.within(start(extent));
  }

  private static long start(int extent) {
    return (long) extent * Slots.SHARD_BYTES;
  }

  /** Brings the buckets of some hashes into the processor's cache, by way of a scratch array. */
  void touch(ShardDirectory directory, long[] hashes, int from, int to, long[] scratch) {
    for (int i = from; i < to; i++) {
      scratch[i - from] =
          MappedFile.place(start(directory.extentOf(hashes[i])) + Slots.home(hashes[i]));
    }
    file.touch(scratch, to - from, Slots.BUCKET_BYTES);
  }

  /** Returns a slot that passes its check. */
  @SuppressWarnings("CanIgnoreReturnValueSuggester")
  long intact(long slot) {
    if (!Slots.isIntact(slot)) {
      throw new RebuildNeeded(path(), "has a damaged slot");
    }
    return slot;
  }

  /** Empties an extent, which is in the file or just past its end. */
  void clear(int extent) {
    if (start(extent) == file.size()) {
      file.growTo(start(extent + 1));
      view(extent);
    }
    MemorySegment segment = segment(extent);
    long base = base(extent);
    for (int at = 0; at < Slots.SHARD_BYTES; at += Long.BYTES) {
      segment.set(Slots.LAYOUT, base + at, Slots.EMPTY);
    }
  }

  /**
   * New slots may lie beyond one that a killed process never wrote back, so that must be done
   * first.
   */
  void prepareForStores(int extent) {
    if (dax && !writtenBack.get(extent)) {
      writeBack(extent);
    }
  }

  /** On DAX, makes a whole extent durable. */
  void writeBack(int extent) {
    if (dax) {
      file.persist(start(extent), start(extent + 1));
      writtenBack.set(extent);
    }
  }

  void store(int extent, int offset, long slot) {
    segment(extent).set(Slots.LAYOUT, base(extent) + offset, slot);
    if (dax) {
      file.persist(start(extent) + offset, start(extent) + offset + Long.BYTES);
    }
  }

  /** Makes every store durable, for a checkpoint at so many records. */
  void persist(long records) {
    if (syncFailed) {
      throw new RebuildNeeded(path(), "could not be synced");
    }
    syncFailed = true;
    file.syncGrowth();
    segment(0).set(Slots.LAYOUT, RECORDS_OFFSET, records);
    file.persist(0, dax ? Pages.BYTES : file.size());
    syncFailed = false;
  }

  @Override
  public void close() {
    file.close();
  }
}
