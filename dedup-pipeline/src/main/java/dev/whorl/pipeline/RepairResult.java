package dev.whorl.pipeline;

import java.util.List;
import java.util.Map;

/**
 * What a repair did. Its problems name the damage that it found, and the files that snapshots have
 * lost. A result never changes, and any thread may read it.
 */
public interface RepairResult extends Outcome {
  /** The configs, keys and snapshots that were written again from their other copy. */
  long filesMended();

  /**
   * The damaged containers that were deleted, after all that snapshots need and could be read had
   * been copied.
   */
  long containersDropped();

  /**
   * The ids of the snapshots that are gone: those with no readable copy, and those that were
   * replaced.
   */
  List<String> droppedSnapshots();

  /** The ids of the snapshots that replace damaged ones, without their lost files. */
  List<String> rewrittenSnapshots();

  /** For the id of each snapshot that was replaced, the id of its replacement. */
  Map<String, String> replacements();

  /**
   * The ids of the snapshots that still cannot be restored whole. A backup of the same data mends
   * them.
   */
  List<String> damagedSnapshots();
}
