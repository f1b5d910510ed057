package dev.whorl.index.engine;

import dev.whorl.device.DamagedException;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.log.Keys;
import dev.whorl.index.lookup.Batch;
import dev.whorl.index.lookup.Finder;
import java.util.List;
import java.util.function.Consumer;

/**
 * Reads the whole table and the whole log, and asks the table for every live entry. It works in
 * small calls of its own, so it holds nobody up. After a rebuild or a compaction it begins again.
 */
final class IndexCheck {
  private final BaseIndex index;
  private final Batch batch = new Batch();

  IndexCheck(BaseIndex index) {
    this.index = index;
  }

  /** Returns what has had to be rebuilt since the index was opened. */
  List<String> run() {
    int repairs = index.source.repairs().size();
    while (!checkOnce()) {
      List<String> now = index.source.repairs();
      if (now.size() > repairs + 1) {
        throw new DamagedException(
            index.setting.files().directory().toString(), now.getLast() + ", in vain");
      }
    }
    return index.source.repairs();
  }

  /** Returns false if the generation was replaced on the way. */
  private boolean checkOnce() {
    try (Iteration entries =
        index.calls.read(view -> new Iteration(view.generation(), index.setting.scanPages()))) {
      entries.generation.log.checkLength();
      for (long[] part = {0}; part[0] >= 0; ) {
        if (!inView(entries, finder -> part[0] = finder.verify(part[0]))) {
          return false;
        }
      }
      while (entries.next()) {
        for (int from = 0; from < entries.count; from += Batch.CAPACITY) {
          int first = from;
          if (!inView(entries, finder -> checkEntries(finder, entries, first))) {
            return false;
          }
        }
      }
      return true;
    }
  }

  private boolean inView(Iteration entries, Consumer<Finder> check) {
    return index.calls.read(
        view -> {
          boolean same = view.generation() == entries.generation;
          if (same) {
            check.accept(view.finder());
          }
          return same;
        });
  }

  private void checkEntries(Finder finder, Iteration entries, int first) {
    Keys keys = index.keys;
    batch.begin(entries.keys, 1, false);
    for (int i = first; i < Math.min(entries.count, first + Batch.CAPACITY); i++) {
      batch.add(keys.hash(entries.keys, i * keys.bytes()), i * keys.bytes(), 0);
    }
    finder.onDevice(batch);
    for (int i = 0; i < batch.size; i++) {
      long position = entries.positions[first + i];
      boolean found = batch.positions[i] == position && finder.mightContain(batch.hashes[i]);
      if (!found && !entries.generation.dead.contains(position)) {
        throw new RebuildNeeded(
            index.setting.files().table(entries.generation.log.identity().alternate()),
            "lacks entries of the log");
      }
    }
  }
}
