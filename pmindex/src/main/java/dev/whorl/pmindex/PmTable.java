package dev.whorl.pmindex;

import dev.whorl.index.Layout;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.lookup.Finder;
import dev.whorl.index.memtable.Memtable;
import dev.whorl.index.store.Table;
import dev.whorl.index.store.TableContext;
import org.jspecify.annotations.Nullable;

/**
 * A hash table that is changed in place and survives a crash there: shards of 8-byte slots in
 * cache-line buckets, which split one at a time. Under {@link Layout#FAST} a {@link RecordTable}
 * stands in front of it.
 */
final class PmTable implements Table {
  private static final long CHECKPOINT_MEMTABLES = 16;

  final TableContext context;
  final MappedRecords records;
  final ShardDirectory shards = new ShardDirectory();
  final ShardFile file;
  final ShardFilters filters;
  final RecordTable recordTable;

  private final SlotWriter writer;
  private boolean serving = true;

  PmTable(TableContext context, @Nullable StateReader checkpoint) {
    this.context = context;
    records = new MappedRecords(context);
    long checkpointed = checkpoint == null ? 0 : checkpoint.getLong(Slots.MAX_POSITION);
    file =
        checkpoint == null
            ? ShardFile.create(context)
            : ShardFile.open(context, checkpoint, checkpointed);
    try {
      if (checkpoint == null) {
        Shard first = file.emptyShard(1, 0);
        file.writeBack(first);
        shards.assign(0, first);
      } else {
        shards.load(checkpoint, file);
      }
      recordTable = new RecordTable(context, new RecordCopier(context, shards, file, records));
    } catch (RuntimeException | Error e) {
      file.close();
      throw e;
    }
    recordTable.absorbed(checkpointed);
    filters = new ShardFilters(context.background(), context.memoryBytes() / 2);
    shards.shards().forEach(filters::adopt);
    writer = new SlotWriter(file, shards, filters, records);
    writer.keepBelow(checkpointed);
  }

  @Override
  public Finder finder(Memtable oldest) {
    return new PmFinder(this, oldest);
  }

  @Override
  public int memtableEntries() {
    return MappedStore.memtableEntries(context);
  }

  @Override
  public boolean absorb(Memtable frozen) {
    boolean done = writer.storeAll(frozen);
    if (done) {
      recordTable.absorbed(frozen.end());
    }
    return done;
  }

  @Override
  public boolean maintain(boolean idle) {
    return serving && (filters.build(file) || (!context.readOnly() && recordTable.maintain(idle)));
  }

  @Override
  public boolean wantsCheckpoint(long absorbed) {
    return absorbed >= CHECKPOINT_MEMTABLES * memtableEntries() || shards.isWasteful();
  }

  @Override
  public void save(StateWriter checkpoint, long count) {
    writer.keepBelow(count);
    checkpoint.putLong(count);
    file.describe(checkpoint);
    shards.save(checkpoint, count);
    file.save(count);
  }

  @Override
  public void saved() {
    context.background().retire(shards.takeRetired());
  }

  @Override
  public Table successor(TableContext next) {
    PmTable table = new PmTable(next, null);
    table.serving = false;
    return table;
  }

  @Override
  public void takeOver() {
    serving = true;
  }

  @Override
  public String access() {
    return records.isDax() ? "MAP_SYNC" : "msync";
  }

  @Override
  public long memoryBytes() {
    return shards.memoryBytes() + records.memoryBytes() + filters.memoryBytes();
  }

  @Override
  public void close() {
    try (filters;
        recordTable) {
      file.close();
    }
  }
}
