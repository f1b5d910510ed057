package dev.whorl.pipeline;

import java.util.List;

/**
 * What a check looked at. The repository is sound if there are no problems. It never changes, and
 * any thread may read it.
 */
public interface CheckResult extends Outcome {
  /** The number of snapshots, damaged ones included. */
  long snapshots();

  /** The number of containers, damaged ones included. */
  long containers();

  /** How many of them were read whole. */
  long containersRead();

  /** The ids of the snapshots that cannot be restored whole. */
  List<String> damagedSnapshots();
}
