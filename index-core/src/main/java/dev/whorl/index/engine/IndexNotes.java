package dev.whorl.index.engine;

import dev.whorl.index.log.Keys;
import dev.whorl.index.lookup.Finder;
import dev.whorl.index.lookup.Probe;
import java.util.function.LongUnaryOperator;

/** The notes of an open index. */
final class IndexNotes implements Notes {
  private final Index index;
  private final Keys keys;

  IndexNotes(Index index) {
    this.index = index;
    this.keys = index.keys;
  }

  @Override
  public Reader reader() {
    Probe probe = new Probe();
    Calls.Call peek =
        (view, _, key, offset, _) -> {
          Finder finder = view.finder();
          boolean found =
              finder.isAt(probe, probe.position + 1, key, offset)
                  || finder.inMemory(probe, keys.hash(key, offset), key, offset);
          return found ? Math.max(UNKNOWN, finder.noteAt(probe.position)) : UNKNOWN;
        };
    return (key, offset) -> index.calls.advise(peek, key, offset, UNKNOWN);
  }

  @Override
  public void update(byte[] key, int offset, LongUnaryOperator change) {
    var _ =
        index.calls.change(
            (view, lookup, _, _, _) -> update(view, lookup.batch().retry, key, offset, change),
            key,
            offset,
            0);
  }

  private long update(View view, Probe probe, byte[] key, int offset, LongUnaryOperator change) {
    Finder finder = view.finder();
    Generation generation = view.generation();
    long last = generation.log.count() - 1;
    long hash = keys.hash(key, offset);
    boolean found =
        (last >= 0 && finder.isAt(probe, last, key, offset))
            || finder.inMemory(probe, hash, key, offset);
    long old = found ? finder.noteAt(probe.position) : UNKNOWN;
    long note = old < 0 ? old : Index.checkedValue(change.applyAsLong(old));
    if (note != old) {
      index.writer.lock(generation);
      try {
        if (!generation.dead.contains(probe.position)
            && !generation.log.setNote(probe.position, note)) {
          generation.append(hash, key, offset, probe.value, note, probe.position);
        }
      } finally {
        generation.log.unlock();
      }
    }
    return note;
  }
}
