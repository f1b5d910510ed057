package dev.whorl.index.engine;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogScanner;
import dev.whorl.index.store.Background;
import dev.whorl.index.store.Table;
import dev.whorl.index.store.TableContext;
import java.util.function.BooleanSupplier;

/**
 * Makes the generation of an open log: loads the checkpoint, or with none starts an empty table,
 * and replays the rest.
 */
final class Recovery {
  private static final int TOLERATED_BACKLOG = 16;

  private final Setting setting;
  private final IndexFiles files;
  private final Log log;
  private final Views views;
  private final TableContext context;
  private long replayedRecords;

  /** Set for a reader, and on a full disk: the entries then stay in memory, beyond the budget. */
  private boolean inMemory;

  /** Prepares a recovery. A writer has no current view meanwhile. */
  Recovery(Setting setting, Log log, Views views, Background background) {
    this.setting = setting;
    this.files = setting.files();
    this.log = log;
    this.views = views;
    this.context = setting.contextFor(log, new DeadRecords(), background);
    this.inMemory = context.readOnly();
  }

  long replayedRecords() {
    return replayedRecords;
  }

  /** Recovers from the checkpoint, or {@code anew} from the log alone. */
  Generation run(boolean anew) {
    boolean alternate = log.identity().alternate();
    boolean resumed =
        !anew && (context.readOnly() || files.disk().exists(files.checkpoint(alternate)));
    long from = 0;
    Table table;
    if (resumed) {
      try (StateReader in =
          StateReader.open(
              files.disk(),
              files.checkpoint(alternate),
              CheckpointHead.FRAME,
              log.identity().generation())) {
        from = loadHead(in);
        table = setting.store().openTable(context, in);
      }
    } else {
      if (!context.readOnly()) {
        files.deleteDerived(alternate);
      }
      table = setting.store().openTable(context, null);
    }
    log.retain();
    Generation generation = new Generation(setting, context, table, from);
    try {
      if (!context.readOnly()) {
        files.deleteDerived(!alternate);
        files.deleteTemporaries();
      }
      replay(generation, from);
      generation.recovered(resumed, from);
      if (!resumed && !context.readOnly()) {
        generation.freeze();
        work(
            () ->
                generation.flush()
                    || generation.table.maintain(false)
                    || generation.checkpointIfDue());
      }
      return generation;
    } catch (RuntimeException | Error e) {
      if (!context.readOnly()) {
        views.drain();
      }
      generation.close();
      throw e;
    }
  }

  /**
   * Reads up to the table's part, and returns the number of records that the table has absorbed.
   */
  private long loadHead(StateReader in) {
    // The checkpoint may know of records past the log's end, which is reported below.
    CheckpointHead head =
        CheckpointHead.read(in, context.dead(), Math.max(2 * log.count(), 1 << 26));
    if (head.knownRecords() > log.count()) {
      throw new DamagedException(
          files.log().toString(),
          "it has " + log.count() + " records, and had " + head.knownRecords());
    }
    if (head.deadEnd() > head.mark().records() || (in.version() > 1 && !head.mark().fits(log))) {
      throw in.fault("belongs to another copy of the log");
    }
    return head.records();
  }

  private void replay(Generation generation, long from) {
    replayedRecords = log.count() - from;
    if (replayedRecords == 0) {
      return;
    }
    try (LogScanner scanner = new LogScanner(log, setting.scanPages())) {
      scanner.scan(
          from,
          log.count(),
          (position, records, offset) -> {
            if (!generation.memtables.active().hasRoom(position + 1)) {
              generation.memtables.freezeAt(position, generation.table.memtableEntries());
              work(() -> catchUp(generation));
            }
            long value = log.layout().value(records, offset);
            if (value >= 0) {
              generation
                  .memtables
                  .active()
                  .add(
                      log.keys().hash(records, offset),
                      position,
                      Generation.NO_VICTIM,
                      generation.dead);
            } else {
              generation.dead.kill(position, log.victim(position, value));
            }
          });
    }
  }

  /** Leaves as much to the background as memory allows, since the caches are still empty. */
  private boolean catchUp(Generation generation) {
    return (generation.memtables.memoryBytes() > context.memoryBytes() / 3 && generation.flush())
        || (generation.table.backlog() > TOLERATED_BACKLOG && generation.table.maintain(false));
  }

  private void work(BooleanSupplier step) {
    try {
      while (!inMemory && step.getAsBoolean()) {
        var _ = views.reclaim();
      }
    } catch (DiskFullException _) {
      inMemory = true;
    }
  }
}
