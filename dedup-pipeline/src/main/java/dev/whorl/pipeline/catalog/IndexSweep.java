package dev.whorl.pipeline.catalog;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Location;
import dev.whorl.pipeline.report.Reporter;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.function.ToLongFunction;

/**
 * Removes what an index holds of containers that are gone, whichever host deleted them. The index
 * must have caught up first, which points the entries of moved chunks at their copies.
 *
 * <p>It scans the index's log, so it needs no manifest of a deleted container, and removes in the
 * order of the log, which the index reads ahead in. Marks go before entries: if a crash keeps only
 * some of the removals and a container comes back, no mark claims that its entries are complete. An
 * entry that is left names a number that is never used again, and so counts for nothing.
 */
final class IndexSweep {
  /** The index compacts by itself at a third, which would leave that work to the next command. */
  private static final int COMPACT_AT_ONE_IN = 4;

  private interface EntryTest {
    boolean test(byte[] key, long value);
  }

  private final FingerprintIndex index;
  private final Containers containers;
  private final ContainerTable table;

  IndexSweep(FingerprintIndex index, Containers containers, ContainerTable table) {
    this.index = index;
    this.containers = containers;
    this.table = table;
  }

  /** Also removes the notes on summaries that are gone, and on all snapshots but these. */
  void remove(List<String> snapshots) {
    Set<ContainerId> summaries = new HashSet<>(containers.summaries().list());
    Set<ByteBuffer> notes = new HashSet<>();
    for (String snapshot : snapshots) {
      byte[] id = HexFormat.of().parseHex(snapshot);
      notes.add(ByteBuffer.wrap(Keys.snapshotTime(id)));
      notes.add(ByteBuffer.wrap(Keys.snapshotSource(id)));
    }
    removeIf(
        (key, value) -> {
          ContainerId summary = Keys.summarised(key);
          return (Keys.marked(key) != null && isGone(ContainerTable.numberIn(value)))
              || (summary != null && !summaries.contains(summary))
              || (Keys.isSnapshotNote(key) && !notes.contains(ByteBuffer.wrap(key)));
        });
    ToLongFunction<byte[]> masks = containers.protection().masks();
    removeIf(
        (key, value) -> {
          long number =
              Keys.isOwn(key)
                  ? Keys.identified(key)
                  : Location.container(value ^ masks.applyAsLong(key));
          return number >= 0 && isGone(number);
        });
  }

  private boolean isGone(long number) {
    return table.idOf(number) == null;
  }

  private void removeIf(EntryTest isObsolete) {
    index.forEach(
        (key, value) -> {
          Reporter.checkInterrupt();
          if (isObsolete.test(key, value)) {
            index.remove(key);
          }
        });
  }

  /** Gives the space of removed entries back: if it is much, or {@code always}. */
  void compact(boolean always) {
    long dead = index.statistics().deadRecords();
    if (always || dead * COMPACT_AT_ONE_IN >= dead + index.size()) {
      index.compact();
    }
  }
}
