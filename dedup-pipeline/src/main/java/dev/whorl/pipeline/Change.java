package dev.whorl.pipeline;

import java.util.Optional;

/**
 * One difference between two snapshots. Only Whorl implements this interface, which may gain
 * methods. It never changes, and any thread may read it.
 */
public interface Change {
  /** How a path differs: the first of these that applies. Later versions may add kinds. */
  enum Kind {
    /** Only the second snapshot has it. So it is for each entry under such a folder. */
    ADDED,
    /** Only the first snapshot has it. */
    REMOVED,
    /** It is another kind of file. */
    TYPE,
    /** A file's data or holes, a link's target or a node's device. */
    CONTENT,
    /**
     * Its mode, owner or extended attributes; or, unless it is a folder, its time or number of
     * links.
     */
    METADATA
  }

  /** The path that differs, as {@link SnapshotEntry#path} gives it; a dot for the root. */
  RawPath path();

  /** How it differs. */
  Kind kind();

  /** What the first snapshot has there. */
  Optional<SnapshotEntry> before();

  /** What the second snapshot has there. */
  Optional<SnapshotEntry> after();
}
