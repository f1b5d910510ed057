package dev.whorl.volume.collect;

import dev.whorl.device.StorageException;
import dev.whorl.volume.order.Delayed;
import dev.whorl.volume.page.Layout;
import dev.whorl.volume.table.BlockMap;
import dev.whorl.volume.table.Counts;
import dev.whorl.volume.table.Digest;
import dev.whorl.volume.table.Fingerprints;
import dev.whorl.volume.table.NewBlocks;
import dev.whorl.volume.table.Tables;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Makes the counts of one window exact, and enters the fingerprints that its blocks lack. */
final class Recount {
  /** How many groups are corrected while writers wait. */
  private static final int PAUSE_GROUPS = 64;

  /** How many fingerprints are entered at once. */
  private static final int BATCH = 16 << 10;

  private final Tables tables;
  private final Delayed delayed;
  private final Fingerprints index;
  private final Runnable checkpoint;
  private final Consumer<String> damage;
  private final Tally tally;

  /** The blocks that were mapped, and durable, when their counts were corrected. */
  private final BitSet live = new BitSet();

  /** Makes a recount that calls {@code checkpoint} between its steps, which may throw to end it. */
  Recount(
      Tables tables,
      Delayed delayed,
      Fingerprints index,
      Tally tally,
      Runnable checkpoint,
      Consumer<String> damage) {
    this.tables = tables;
    this.delayed = delayed;
    this.index = index;
    this.tally = tally;
    this.checkpoint = checkpoint;
    this.damage = damage;
  }

  void run() {
    watch(tally);
    try {
      for (boolean more = true; more; checkpoint.run()) {
        synchronized (tables) {
          more = tally.step(tables.map);
        }
      }
      int end = Layout.groupOf(tally.first + tally.mappings.length);
      for (int group = Layout.groupOf(tally.first); group < end; group += PAUSE_GROUPS) {
        correct(group, Math.min(end, group + PAUSE_GROUPS));
        checkpoint.run();
      }
    } finally {
      watch(null);
    }
    enterFingerprints();
  }

  private void watch(BlockMap.@Nullable Watcher watcher) {
    synchronized (tables) {
      tables.map.watch(watcher);
    }
  }

  /** With no change under way and none delayed, the map is durable and holds every reference. */
  private void correct(int from, int to) {
    // Most of what there is to commit goes first, so that the pause is short.
    delayed.settle();
    tables.changes.writeLock().lock();
    try {
      delayed.settle();
      for (int group = from; group < to; group++) {
        synchronized (tables) {
          correct(group);
        }
      }
    } finally {
      tables.changes.writeLock().unlock();
    }
  }

  private void correct(int group) {
    Counts counts = tables.counts;
    boolean lost = counts.of(group) == null;
    boolean tooLow = false;
    if (lost) {
      counts.renew(group);
    }
    for (long block = Layout.firstOf(group); block < Layout.firstOf(group + 1); block++) {
      long count = counts.get(block);
      long exact = tally.exactCount(block, count);
      tooLow |= count < exact;
      if (count != exact) {
        counts.set(block, exact);
      }
      live.set((int) (block - tally.first), exact >= Counts.NEW && exact != Counts.RESERVED);
    }
    if (lost || tooLow) {
      damage.accept(
          "the counts of group "
              + group
              + (lost ? " were damaged" : " were too low")
              + ", and have been rebuilt");
    }
  }

  /** No sweep runs meanwhile, so these blocks keep their data even if their mappings go. */
  private void enterFingerprints() {
    index.forEach(
        (_, block) -> {
          if (tally.covers(block)) {
            live.clear((int) (block - tally.first));
          }
        });
    Digest digest = new Digest();
    ByteBuffer data = ByteBuffer.allocate(Layout.BLOCK_BYTES);
    byte[] key = new byte[Digest.KEY_BYTES];
    NewBlocks found = new NewBlocks();
    for (int at = live.nextSetBit(0); at >= 0; at = live.nextSetBit(at + 1)) {
      checkpoint.run();
      if (read(tally.first + at, data)) {
        digest.fingerprint(data, ByteBuffer.wrap(key));
        found.put(key, 0, tally.first + at);
      }
      if (found.size() == BATCH) {
        index.add(found);
        found = new NewBlocks();
      }
    }
    index.add(found);
  }

  private boolean read(long block, ByteBuffer data) {
    try {
      tables.file.readBlocks(new long[] {block}, data);
      return true;
    } catch (StorageException _) {
      return false;
    }
  }
}
