package dev.whorl.index.store;

import dev.whorl.index.IndexStatistics;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.checkpoint.StateWriter;

/**
 * Maps hashes to positions in the log. It is derived from the log, and may name dead or wrong
 * positions, since a hit is confirmed there; but it must name every live one. Changes get exclusive
 * access. Any method may throw {@link RebuildNeeded}.
 */
public interface Table extends AutoCloseable {
  /**
   * Does all that can fail about adding this hash next, at {@code position} or just after: growing,
   * merging, any I/O.
   */
  void makeRoom(long hash, long position);

  /**
   * Adds an entry, right after {@link #makeRoom} for its hash. After a crash, entries past the
   * checkpoint are added again.
   */
  void add(long hash, long position);

  /** Tells that an entry has died. The table may keep it until dropping it is cheap. */
  default void forget(long hash, long position) {}

  /** Whether to take a checkpoint now, so many records after the last. */
  boolean wantsCheckpoint(long tailRecords);

  /**
   * Makes the table durable for the first {@code records} of the log, which are committed, and
   * describes it.
   */
  void save(StateWriter checkpoint, long records);

  /** Tells that the checkpoint is durable, so what only the one before it needed may be reused. */
  void saved();

  /** Before closing, saves what checkpoints leave for the next opening to work out. */
  default void finish(long records) {}

  /**
   * Checks every stored byte of the table.
   *
   * @throws RebuildNeeded if any is wrong
   */
  void verify();

  /** See {@link IndexStatistics#access}. */
  String access();

  long memoryBytes();

  /** Closes without saving. */
  @Override
  void close();
}
