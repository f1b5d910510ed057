package dev.whorl.index.engine;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Log;
import dev.whorl.index.lookup.Count;
import dev.whorl.index.memtable.Memtable;
import dev.whorl.index.memtable.Memtables;
import dev.whorl.index.store.Background;
import dev.whorl.index.store.Table;
import dev.whorl.index.store.TableContext;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An open log with all that is derived from it. A compaction or a rebuild replaces the whole
 * generation. {@link #append} needs the log's lock, and the steps need the step lock.
 */
final class Generation implements AutoCloseable {
  /** Is told of every change, under the log's lock. */
  interface Watcher {
    /** A key now has an entry at a position; or none, if the value is negative. */
    void changed(
        long hash, byte[] key, int offset, long position, long value, byte @Nullable [] payload);
  }

  static final long NO_VICTIM = -1;

  private static final long NEVER = -1;

  final Log log;
  final DeadRecords dead;
  final Table table;
  final Memtables memtables;

  final Setting setting;
  private final Background background;

  private final List<Watcher> watchers = new ArrayList<>();
  private final FlushPacer pacer;
  private long checkpointed = NEVER;

  /** Set under the log's lock, after which nothing is appended through this generation. */
  volatile boolean superseded;

  /** Takes over a table that has absorbed so many records, and one use of its log. */
  Generation(Setting setting, TableContext context, Table table, long absorbed) {
    this.setting = setting;
    this.background = context.background();
    this.log = context.log();
    this.dead = context.dead();
    this.table = table;
    this.pacer = new FlushPacer(setting.counts(), !setting.files().hasTiers());
    // A reader flushes nothing, and one large memtable is faster than a chain of small ones.
    long least = context.readOnly() ? log.count() - absorbed + CatchUp.maxRecords(setting, log) : 0;
    this.memtables =
        new Memtables(
            log,
            absorbed,
            table.memtableEntries(),
            (int) Math.min(least, Memtable.MAX_ENTRIES),
            table.takeUnabsorbed());
  }

  View view() {
    return new View(this, table.finder(memtables.oldest()));
  }

  long size() {
    return log.liveEntries();
  }

  long memoryBytes() {
    return log.memoryBytes() + dead.memoryBytes() + memtables.memoryBytes() + table.memoryBytes();
  }

  /** Tells that replay is over, and whether it began at a checkpoint. */
  void recovered(boolean resumed, long from) {
    log.publish(log.count(), log.count() - dead.count());
    checkpointed = resumed ? from : NEVER;
  }

  /** Whether so many records can be appended without I/O. */
  boolean hasRoom(int records) {
    return log.hasRoom(records) && memtables.active().hasRoom(log.count() + records);
  }

  /** Stages one change and publishes it. */
  void append(
      long hash, byte[] key, int offset, long value, byte @Nullable [] payload, long victim) {
    publish(stage(log.count(), hash, key, offset, value, payload, victim));
  }

  /**
   * Kills a victim, adds an entry unless the value is negative, or both. This cannot fail.
   *
   * @param tombstone the first free position
   * @return the next free position
   */
  long stage(
      long tombstone,
      long hash,
      byte[] key,
      int offset,
      long value,
      byte @Nullable [] payload,
      long victim) {
    long end = tombstone;
    if (victim != NO_VICTIM) {
      log.stage(end++, key, offset, ~victim, null);
    }
    if (value >= 0) {
      log.stage(end, key, offset, value, payload);
      memtables.active().add(hash, end++, victim, dead);
    }
    // A reader who finds the victim dead must find its replacement in the memtable.
    if (victim != NO_VICTIM) {
      dead.kill(tombstone, victim);
    }
    for (int i = 0; i < watchers.size(); i++) {
      watchers.get(i).changed(hash, key, offset, end - 1, value, payload);
    }
    return end;
  }

  /** From now on, each change is either published already or told to the watcher. */
  void watch(Watcher watcher) {
    log.lock();
    try {
      watchers.add(watcher);
    } finally {
      log.unlock();
    }
  }

  /** The caller holds the log's lock. */
  void unwatch(Watcher watcher) {
    watchers.remove(watcher);
  }

  /** No commit can fall among records that are published together, so a crash keeps all or none. */
  void publish(long end) {
    log.publish(end, end - dead.count());
  }

  /**
   * Moves some of the oldest frozen memtable into the table, and returns false if there is none.
   */
  boolean flush() {
    if (!memtables.hasFrozen()) {
      return false;
    }
    if (table.absorb(memtables.oldest())) {
      background.retire(memtables.dropOldest());
      setting.counts().add(Count.MERGES, 1);
    }
    return true;
  }

  /** Flushes the device if much has been written since it last was, and returns whether it did. */
  boolean paceFlushes() {
    return pacer.step(log);
  }

  /**
   * Has a mapped table take the newest entries while nothing changes, which spares lookups the
   * memtable. Returns whether there were any.
   */
  boolean freezeWhenIdle() {
    boolean due =
        !setting.store().readsPages()
            && !memtables.hasFrozen()
            && memtables.active().start() < log.count();
    if (due) {
      memtables.freeze(memtables.active(), table.memtableEntries(), 0, false);
    }
    return due;
  }

  /** Freezes all entries so far, for a caller who is the only writer. */
  void freeze() {
    if (memtables.active().start() < log.count()) {
      memtables.freezeAt(log.count(), table.memtableEntries());
    }
  }

  /** Does a step towards a checkpoint if one is due, and returns whether it was. */
  boolean checkpointIfDue() {
    boolean due =
        checkpointed == NEVER || table.wantsCheckpoint(memtables.oldest().start() - checkpointed);
    if (due && !table.prepareSave()) {
      checkpoint();
    }
    return due;
  }

  /**
   * Saves the table, for which {@link Table#prepareSave} has nothing left to do. Writers go on
   * meanwhile.
   */
  void checkpoint() {
    IndexFiles files = setting.files();
    long records = memtables.oldest().start();
    int pages = Math.clamp(records >>> 18, 1, setting.scanPages());
    try (StateWriter out =
        new StateWriter(
            files.disk(),
            files.checkpoint(log.identity().alternate()),
            CheckpointHead.FRAME,
            log.identity().generation(),
            pages)) {
      CheckpointHead.write(out, log, dead, records);
      table.save(out, records);
      // The table's new files need their names before a checkpoint names them.
      files.disk().syncDirectory(files.tableDirectory());
      setting.counts().add(Count.TABLE_BYTES_WRITTEN, out.bytes());
      out.install();
    }
    files.disk().syncDirectory(files.tableDirectory());
    checkpointed = records;
    table.saved();
  }

  /** Commits, and spares the next opening the replay of whole blocks. No caller may be left. */
  void finish() {
    log.commit();
    var _ = log.mirrorCommit();
    log.checkLength();
    log.trim();
    long unsaved = log.count() - checkpointed;
    if (unsaved <= Math.min(log.count() / 1024, log.layout().recordsPerBlock())
        && !table.hasUnsavedWork()) {
      return;
    }
    try {
      freeze();
      Steps.exhaust(this::flush);
      try {
        table.finish();
      } catch (DiskFullException _) {
        // The checkpoint is smaller, and may fit.
      }
      Steps.exhaust(table::prepareSave);
      checkpoint();
    } catch (DiskFullException | RebuildNeeded _) {
      // Every change is durable in the log, and the next opening replays it.
    }
  }

  /**
   * What the JVM's report of a failed access to a mapping means.
   *
   * @throws DamagedException if the log has been cut
   */
  RebuildNeeded explain(InternalError fault) {
    log.checkLength();
    RebuildNeeded needed =
        new RebuildNeeded(
            setting.files().tableDirectory(), "has a mapped file that was cut or cannot be read");
    needed.addSuppressed(fault);
    return needed;
  }

  /** Closes without committing. */
  @Override
  public void close() {
    // After a rebuild the log goes on, and must not feed the cache of a table that is closed.
    log.tail().listen((_, _, _) -> {});
    try (log;
        memtables) {
      table.close();
    }
  }
}
