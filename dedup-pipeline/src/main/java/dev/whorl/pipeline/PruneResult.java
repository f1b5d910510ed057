package dev.whorl.pipeline;

import java.util.List;

/**
 * What a prune did, or in a dry run would do. A problem names a damaged container that it left
 * alone. A result never changes, and any thread may read it.
 */
public interface PruneResult extends Outcome {
  /** The containers that were deleted because no snapshot needed anything in them. */
  long containersDeleted();

  /** The containers that were deleted after their live chunks had been copied. */
  long containersRepacked();

  /** The containers that are left for a later prune, because other writers are at work. */
  long containersWaiting();

  /** Their length. */
  long bytesWaiting();

  /**
   * The bytes by which the storage shrank, less the index. It is negative if copies were made whose
   * originals still wait. A dry run estimates it.
   */
  long bytesFreed();

  /** An estimate of the stored bytes that no snapshot needs, and that stay. */
  long bytesUnused();

  /** What the user should know, though it is no problem: that a bucket keeps what was deleted. */
  List<String> warnings();
}
