package dev.whorl.index.store;

import dev.whorl.index.IndexStatistics;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.lookup.Finder;
import dev.whorl.index.memtable.Memtable;
import org.jspecify.annotations.Nullable;

/**
 * Maps hashes to positions in the log. It is derived from the log, and may name dead or wrong
 * positions, since a hit is confirmed there; but it must name every live one that it has absorbed.
 *
 * <p>Only the background changes a table, in bounded steps, one at a time. Readers use its {@link
 * Finder}s meanwhile, without a lock. A step that fails can be repeated. Any method may throw
 * {@link RebuildNeeded}.
 */
public interface Table extends AutoCloseable {
  /**
   * Searches the table as it is now, and the memtables from {@code oldest} on. It is taken anew
   * after each step.
   */
  Finder finder(Memtable oldest);

  /** The most entries that a memtable should have. Any thread may ask. */
  int memtableEntries();

  /** Hands over the entries that the checkpoint listed as not yet absorbed, if it had any. */
  default @Nullable Memtable takeUnabsorbed() {
    return null;
  }

  /**
   * Takes in some of a frozen memtable, and returns whether all of it is in. After a crash, entries
   * past the checkpoint come again.
   */
  boolean absorb(Memtable frozen);

  /**
   * Does a step of the table's own work, and returns false if there is none.
   *
   * @param idle whether the index has not changed for a while, so that optional work disturbs
   *     nobody
   */
  default boolean maintain(boolean idle) {
    return false;
  }

  /** How many extra steps of {@link #maintain} each step of {@link #absorb} should be paid with. */
  default int backlog() {
    return 0;
  }

  /** Whether to take a checkpoint, with so many records absorbed since the last. */
  boolean wantsCheckpoint(long records);

  /**
   * Whether the next opening would have to repeat work that the table has done by itself since it
   * was saved.
   */
  default boolean hasUnsavedWork() {
    return false;
  }

  /** Does a step of what must come before {@link #save}, and returns false if there is none. */
  default boolean prepareSave() {
    return false;
  }

  /**
   * Makes the table durable for the first {@code records} of the log, which is committed, and
   * describes it.
   */
  void save(StateWriter checkpoint, long records);

  /** Tells that the checkpoint is durable, so what only the one before it needed may go. */
  void saved();

  /** Before closing, saves what checkpoints leave for the next opening to work out. */
  default void finish() {}

  /**
   * Starts the empty table of a compaction, which shares this one's budget until it takes over or
   * stands down.
   */
  Table successor(TableContext next);

  /** Tells a successor that it now serves the lookups. */
  default void takeOver() {}

  /** Tells a successor that its compaction is given up. */
  default void standDown() {}

  /** See {@link IndexStatistics#access}. Any thread may ask. */
  String access();

  /** Any thread may ask. */
  long memoryBytes();

  /** Closes without saving, once no view holds the table. */
  @Override
  void close();
}
