package dev.whorl.index.engine;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.Pages;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.log.Commit;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogLayout;
import dev.whorl.index.lookup.Finder;
import dev.whorl.index.lookup.MappedFinder;
import dev.whorl.index.paged.PagedTable;
import dev.whorl.index.store.MappedTable;
import dev.whorl.index.store.StoreProvider;
import dev.whorl.index.store.Table;
import dev.whorl.index.store.TableContext;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * An open log with the table that is derived from it, kept in step. Compacting or rebuilding
 * replaces the whole generation. Changes need exclusive access.
 *
 * <p>A change has two halves: {@link #makeRoom} does all that can fail, and the rest cannot. So a
 * full disk leaves no change half made.
 */
final class Generation implements AutoCloseable {
  private static final Frame CHECKPOINT = new Frame("ICKP", 1, "a Whorl index checkpoint");

  private final Setting setting;
  private final Log log;
  private final DeadRecords dead;
  private final Table table;
  private final Finder finder;

  /** The records that the table has been told of. It trails the log only during replay. */
  private long applied;

  private long checkpointed;
  private long replayed;

  private Generation(Setting setting, Log log, DeadRecords dead, Table table, long checkpointed) {
    this.setting = setting;
    this.log = log;
    this.dead = dead;
    this.table = table;
    this.finder =
        table instanceof PagedTable paged
            ? paged.finder(setting.counts())
            : new MappedFinder((MappedTable) table, log.keys(), setting.counts());
    this.applied = checkpointed;
    this.checkpointed = checkpointed;
  }

  /**
   * Opens the log, and the table at its checkpoint, and replays the rest. With no checkpoint it
   * replays all.
   */
  static Generation open(Setting setting) {
    IndexFiles files = setting.files();
    Commit commit = Commit.read(files.disk(), files.log());
    StoreProvider store = Stores.provider(commit.identity().store());
    StateReader.refuseNewer(files.disk(), files.checkpoint(), CHECKPOINT);
    Deque<Runnable> undo = new ArrayDeque<>();
    try {
      Log log = openLog(setting, store, commit);
      undo.push(log::close);
      DeadRecords dead = new DeadRecords();
      undo.push(dead::close);
      long memoryBytes =
          setting.options().memoryBytes()
              - log.memoryBytes()
              - setting.streamBytes(store.store())
              - (long) setting.scanPages() * Pages.BYTES;
      TableContext context =
          new TableContext(
              files.disk(), files.directory(), log, dead, setting.device(), memoryBytes);
      boolean resumed = files.disk().exists(files.checkpoint());
      long records = 0;
      Table table;
      if (resumed) {
        try (StateReader in =
            StateReader.open(
                files.disk(), files.checkpoint(), CHECKPOINT, commit.identity().generation())) {
          records = in.getLong(Long.MAX_VALUE);
          if (records > log.count()) {
            throw new DamagedException(
                files.log().toString(), "it has " + log.count() + " records, and had " + records);
          }
          dead.load(in, records);
          table = store.openTable(context, in);
        }
      } else {
        files.deleteDerived();
        table = store.openTable(context, null);
      }
      undo.push(table::close);
      files.deleteTemporaries();
      log.commit();
      Generation generation = new Generation(setting, log, dead, table, records);
      generation.replay();
      if (!resumed) {
        generation.checkpoint();
      }
      return generation;
    } catch (RuntimeException | Error e) {
      undo.forEach(Runnable::run);
      throw e;
    }
  }

  private static Log openLog(Setting setting, StoreProvider store, Commit commit) {
    IndexFiles files = setting.files();
    long pages = LogLayout.FIRST_BLOCK_PAGE + commit.identity().layout().blockOf(commit.records());
    try (DiskFile file = files.disk().open(files.log(), Disk.Access.UPDATE)) {
      if (file.size() < pages * Pages.BYTES) {
        throw new DamagedException(
            files.log().toString(),
            "it has " + file.size() + " bytes, and " + pages * Pages.BYTES + " were synced");
      }
      // A killed process may have left a commit in the page cache, and nothing may build on it
      // until it is durable.
      file.truncate(pages * Pages.BYTES);
      file.sync();
    }
    return new Log(
        files.log(),
        store.openLog(files.disk(), files.log(), pages),
        commit,
        store.tailBlocks(setting.options().memoryBytes()));
  }

  private void replay() {
    replayed = log.count() - applied;
    scan(
        applied,
        log.count(),
        (position, records, offset) -> {
          long hash = log.keys().hash(records, offset);
          long value = log.layout().value(records, offset);
          checkpointIfDue();
          if (value >= 0) {
            table.makeRoom(hash, position);
            table.add(hash, position);
          } else {
            kill(hash, position, log.victim(position, value, dead));
          }
          applied = position + 1;
        });
  }

  Log log() {
    return log;
  }

  Table table() {
    return table;
  }

  Finder finder() {
    return finder;
  }

  long size() {
    return log.count() - dead.count();
  }

  DeadRecords dead() {
    return dead;
  }

  long replayedRecords() {
    return replayed;
  }

  long memoryBytes() {
    return log.memoryBytes() + dead.memoryBytes() + table.memoryBytes();
  }

  /** Prepares for one removal and one addition of a key with this hash. */
  void makeRoom(long hash) {
    checkpointIfDue();
    log.makeRoom();
    table.makeRoom(hash, applied);
  }

  /** Adds a key that has no live record. */
  void add(long hash, byte[] key, int offset, long value) {
    table.add(hash, log.append(key, offset, value));
    applied = log.count();
  }

  /** Removes the key that lives at a position. */
  void remove(long hash, byte[] key, int offset, long position) {
    kill(hash, log.append(key, offset, ~position), position);
    applied = log.count();
  }

  private void kill(long hash, long tombstone, long victim) {
    dead.kill(tombstone, victim);
    table.forget(hash, victim);
  }

  /** Visits the live entries from one position up to another. */
  void scanLive(long from, long to, Log.RecordVisitor visitor) {
    scan(
        from,
        to,
        (position, records, offset) -> {
          if (!dead.contains(position)) {
            visitor.visit(position, records, offset);
          }
        });
  }

  private void scan(long from, long to, Log.RecordVisitor visitor) {
    log.scan(from, to, setting.scanPages(), visitor);
  }

  private void checkpointIfDue() {
    if (table.wantsCheckpoint(applied - checkpointed)) {
      checkpoint();
    }
  }

  private void checkpoint() {
    log.commit();
    IndexFiles files = setting.files();
    StateWriter.write(
        files.disk(),
        files.checkpoint(),
        CHECKPOINT,
        log.identity().generation(),
        out -> {
          out.putLong(applied);
          dead.save(out);
          table.save(out, applied);
        });
    checkpointed = applied;
    table.saved();
  }

  /** Commits, and spares the next opening its replay unless that is cheaper than a checkpoint. */
  void finish() {
    log.commit();
    try {
      if (applied - checkpointed > applied / 1024) {
        checkpoint();
      }
      table.finish(applied);
    } catch (DiskFullException | RebuildNeeded _) {
      // Every change is durable in the log, and the next opening replays it.
    }
  }

  /** Closes without committing. */
  @Override
  public void close() {
    try (log;
        dead) {
      table.close();
    }
  }
}
