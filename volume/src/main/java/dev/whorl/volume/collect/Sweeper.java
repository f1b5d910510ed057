package dev.whorl.volume.collect;

import dev.whorl.volume.order.Committer;
import dev.whorl.volume.page.Layout;
import dev.whorl.volume.page.Page;
import dev.whorl.volume.table.Counts;
import dev.whorl.volume.table.Fingerprints;
import dev.whorl.volume.table.Tables;
import java.util.BitSet;
import java.util.function.LongPredicate;

/**
 * Frees the blocks that only their fingerprint still refers to. No table leads from a block to its
 * fingerprint, so it goes through the whole index: that is a 170th of the data, and done only when
 * a good part of that is garbage.
 */
final class Sweeper {
  private final Tables tables;
  private final Committer committer;
  private final Fingerprints index;
  private final int windowGroups;

  Sweeper(Tables tables, Committer committer, Fingerprints index, int windowGroups) {
    this.tables = tables;
    this.committer = committer;
    this.index = index;
    this.windowGroups = windowGroups;
  }

  void sweep() {
    synchronized (tables) {
      tables.counts.garbage = 0;
    }
    for (int group = nextWithGarbage(0);
        group >= 0;
        group = nextWithGarbage(group + windowGroups)) {
      sweepWindow(group);
    }
  }

  private int nextWithGarbage(int from) {
    synchronized (tables) {
      return tables.counts.withGarbage.nextSetBit(from);
    }
  }

  private void sweepWindow(int firstGroup) {
    long first = Layout.firstOf(firstGroup);
    BitSet dying = new BitSet();
    LongPredicate isDying =
        block ->
            block >= first && block - first < dying.length() && dying.get((int) (block - first));
    synchronized (tables) {
      tables.counts.setDying(isDying);
    }
    try {
      for (int group = firstGroup;
          group >= 0 && group < firstGroup + windowGroups;
          group = nextWithGarbage(group + 1)) {
        condemn(group, first, dying);
      }
      if (!dying.isEmpty()) {
        index.forget(isDying);
        free(first, dying);
      }
    } catch (RuntimeException e) {
      tables.noteLoss();
      throw e;
    } finally {
      synchronized (tables) {
        tables.counts.setDying(_ -> false);
      }
    }
  }

  private void condemn(int group, long first, BitSet dying) {
    synchronized (tables) {
      Page page = tables.counts.of(group);
      for (int i = 0; page != null && i < Layout.GROUP_BLOCKS; i++) {
        if (page.count(i) == Counts.GARBAGE) {
          dying.set((int) (Layout.firstOf(group) - first) + i);
        }
      }
      tables.counts.withGarbage.clear(group);
    }
  }

  private void free(long first, BitSet dying) {
    for (int at = dying.nextSetBit(0); at >= 0; ) {
      synchronized (tables) {
        for (int end = at + Layout.GROUP_BLOCKS;
            at >= 0 && at < end;
            at = dying.nextSetBit(at + 1)) {
          tables.counts.set(first + at, Counts.FREE);
          // Its next owner may want to be shared at once.
          dying.clear(at);
        }
      }
      committer.relieve();
    }
  }
}
