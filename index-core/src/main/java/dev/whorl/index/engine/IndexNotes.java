package dev.whorl.index.engine;

import dev.whorl.index.log.Keys;
import dev.whorl.index.log.Log;
import dev.whorl.index.lookup.Finder;
import dev.whorl.index.lookup.Probe;
import java.util.function.LongUnaryOperator;

/** The notes of an open index. */
final class IndexNotes implements Notes {
  private final Keeper keeper;
  private final Keys keys;

  /** Only steps that run alone use it. */
  private final Probe updating = new Probe();

  IndexNotes(Keeper keeper) {
    this.keeper = keeper;
    keys = keeper.keys();
  }

  @Override
  public Reader reader() {
    Probe probe = new Probe();
    return (key, offset) -> {
      Generation seen = keeper.unlocked();
      boolean interrupted = FalseInterrupts.status();
      try {
        return seen == null ? UNKNOWN : peek(seen.finder(), probe, key, offset);
      } catch (RuntimeException _) {
        // A change got in the way. If the fault is real, the next lookup meets it too.
        FalseInterrupts.undo(interrupted);
        return UNKNOWN;
      }
    };
  }

  private long peek(Finder finder, Probe probe, byte[] key, int offset) {
    boolean found =
        finder.isAt(probe, probe.position + 1, key, offset)
            || finder.inMemory(probe, keys.hash(key, offset), key, offset);
    return found ? Math.max(UNKNOWN, finder.noteAt(probe.position)) : UNKNOWN;
  }

  @Override
  public void update(byte[] key, int offset, LongUnaryOperator change) {
    keeper.write((current, _, _, _) -> update(current, key, offset, change), key, offset, 0);
  }

  private long update(Generation current, byte[] key, int offset, LongUnaryOperator change) {
    Finder finder = current.finder();
    Probe probe = updating;
    Log log = current.log();
    boolean found =
        (log.count() > 0 && finder.isAt(probe, log.count() - 1, key, offset))
            || finder.inMemory(probe, keys.hash(key, offset), key, offset);
    long old = found ? finder.noteAt(probe.position) : UNKNOWN;
    long note = old < 0 ? old : Index.checkedValue(change.applyAsLong(old));
    if (note != old) {
      long position = probe.position;
      if (!log.isInTail(position)) {
        long hash = keys.hash(key, offset);
        current.makeRoom(hash);
        current.remove(hash, key, offset, position);
        current.add(hash, key, offset, probe.value);
        position = log.count() - 1;
      }
      log.setNote(position, note);
    }
    return note;
  }
}
