package dev.whorl.index.engine;

import dev.whorl.index.checkpoint.RebuildNeeded;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What publishes the views of an index: a writer's {@link Maintenance}, or a reader's {@link
 * Follower}.
 */
interface ViewSource {
  /**
   * Returns once there is a view again, for a caller without a pin who found none, or found a fault
   * in one.
   *
   * @throws IllegalStateException if the index is closed
   */
  void awaitView(@Nullable View faulty, @Nullable RebuildNeeded fault);

  /** How many faults one call may meet before it gives up. */
  int toleratedFaults();

  /** What had to be taken from the log in place of a derived file, a line each. */
  List<String> repairs();

  long replayedRecords();

  /** What is held beside the current generation. */
  long memoryBytes();
}
