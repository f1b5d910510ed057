package dev.whorl.index.engine;

import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.FullDisk;
import dev.whorl.index.log.Log;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.log.LogLayout;
import dev.whorl.index.log.LogScanner;
import dev.whorl.index.store.Background;
import dev.whorl.index.store.TableContext;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;

/**
 * Copies the live entries, in their order, into a new generation while writers go on in the old
 * one. It follows them through the log, and repeats the removal of what it has copied. The last few
 * records are copied from memory under the old log's lock, and then callers are switched over.
 *
 * <p>The new log keeps a temporary name until its first commit after the switch, so a crash before
 * that leaves the old one, with all that was synced.
 */
final class Compaction {
  private static final int STEP_RECORDS = 1 << 15;
  private static final int SWITCH_TRIES = 16;

  final Generation from;
  final Generation to;

  private final IndexFiles files;
  private final Views views;
  private final LogScanner scanner;
  private final CopiedRecords copied = new CopiedRecords();
  private final byte[] key;
  private final byte[] payload;
  private final long recordsAtStart;
  private long position;
  private boolean flushedForCheckpoint;
  private boolean saved;
  private boolean switched;

  Compaction(Setting setting, Generation from, Views views, Background background) {
    this.from = from;
    this.files = setting.files();
    this.views = views;
    LogIdentity identity = from.log.identity();
    FullDisk.require(
        files.disk(), files.newLog(), from.size() * (identity.layout().recordBytes() + 16));
    files.deleteDerived(!identity.alternate());
    Log log =
        Log.create(
            files.disk(),
            files.newLog(),
            files.log(),
            identity.successor(identity.store(), identity.fast()),
            setting.store(),
            setting.tailBlocks(),
            setting.counts());
    try {
      TableContext context = setting.contextFor(log, new DeadRecords(), background);
      to = new Generation(setting, context, from.table.successor(context), 0);
    } catch (RuntimeException | Error e) {
      log.close();
      throw e;
    }
    to.recovered(true, 0);
    scanner = new LogScanner(from.log, setting.scanPages());
    key = new byte[identity.keyBytes()];
    payload = new byte[identity.payloadBytes()];
    recordsAtStart = from.log.count();
  }

  /** Whether it must get more steps to end at all: it has to move twice as fast as the writers. */
  boolean isBehind() {
    return position >= recordsAtStart || position < 2 * (from.log.count() - recordsAtStart);
  }

  boolean hasSwitched() {
    return switched;
  }

  void step() {
    if (to.paceFlushes()
        || to.table.maintain(false)
        || to.flush()
        || (!flushedForCheckpoint && to.checkpointIfDue())) {
      return;
    }
    int stepRecords = Math.min(STEP_RECORDS, to.table.memtableEntries());
    if (from.log.count() - position > stepRecords && (saved || !flushedForCheckpoint)) {
      copy(position + stepRecords);
    } else if (!flushedForCheckpoint) {
      copy(from.log.count());
      to.freeze();
      flushedForCheckpoint = true;
    } else if (!saved) {
      // So that a crash just after the switch replays little.
      if (!to.table.prepareSave()) {
        to.checkpoint();
        saved = true;
      }
    } else {
      for (int tries = 0; tries < SWITCH_TRIES && !switched; tries++) {
        copy(Math.min(from.log.count(), position + stepRecords));
        trySwitch();
      }
    }
  }

  private void copy(long end) {
    scanner.scan(
        position,
        end,
        (old, records, offset) -> {
          var _ = to.log.makeRoom(Log.CHANGE_RECORDS);
          copy(old, records, offset);
        });
    position = end;
  }

  private void copy(long old, MemorySegment records, long offset) {
    LogLayout layout = from.log.layout();
    long value = layout.value(records, offset);
    long victim =
        value < 0 ? copied.newPosition(from.log.victim(old, value)) : Generation.NO_VICTIM;
    if (value < 0 ? victim < 0 : from.dead.contains(old)) {
      return;
    }
    if (!to.memtables.active().hasRoom(to.log.count() + 1)) {
      to.freeze();
    }
    MemorySegment.copy(records, ValueLayout.JAVA_BYTE, offset, key, 0, key.length);
    layout.copyPayload(records, offset, payload);
    to.append(to.log.keys().hash(key, 0), key, 0, value, payload, victim);
    copied.add(old);
  }

  private void trySwitch() {
    int most = from.log.layout().recordsPerBlock();
    var _ = to.log.makeRoom(most);
    View next = to.view();
    from.log.lock();
    try {
      long end = from.log.count();
      if (end - position <= most && to.log.hasRoom(most)) {
        position = scanner.scanTail(position, end, this::copy);
        if (position == end) {
          to.log.installOnCommit(files::installLog);
          from.superseded = true;
          views.publish(next);
          switched = true;
        }
      }
    } finally {
      from.log.unlock();
    }
  }

  /** Lets go of the scanner, whether the compaction has switched or is given up. */
  void end() {
    scanner.close();
  }
}
